"""How much a shader may have to do for one pixel or one vertex, as far as its text tells."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from . import ir

SAMPLE_COST = 30  # instructions that one look-up in a texture is worth
Measure = Callable[[list[ir.Instruction], dict[ir.Function, float]], float]


def _measured(roots: Iterable[ir.Function], measure: Measure) -> list[float]:
    """Measure each function once, after those that it calls."""
    known: dict[ir.Function, float] = {}
    for root in roots:
        for function in ir.functions_reached(root):
            known[function] = measure(function.body, known)
    return [known[root] for root in roots]


def loop_steps(*roots: ir.Function) -> float:
    """Give the most steps that all the loops can take. That is infinite if the end of one cannot be told."""

    def steps_of(block: list[ir.Instruction], known: dict[ir.Function, float]) -> float:
        total = 0.0
        for each in block:
            if isinstance(each, ir.Loop):
                total += (each.most_trips or math.inf) * (1 + steps_of(each.head + each.body, known))
            elif isinstance(each, ir.Branch):
                total += steps_of(each.body, known)
            elif isinstance(each, ir.Call):
                total += known[each.function]
        return total

    return sum(_measured(roots, steps_of))


class Workload(NamedTuple):
    """Counts of instructions."""

    most: float  # with every loop run as often as its text allows, which may be for ever
    once_through: float  # with each loop run once
    dearest_step: float  # of any loop

    def at(self, loop_steps: int) -> float:
        """Give the most that can be run, if the loops take no more than so many steps between them."""
        return min(self.most, self.once_through + loop_steps * self.dearest_step)


def workload_of(*roots: ir.Function) -> Workload:
    dearest_step = 0.0

    def cost_of(block: list[ir.Instruction], known: dict[ir.Function, float], repeats: bool) -> float:
        nonlocal dearest_step
        total = 0.0
        for each in block:
            if isinstance(each, ir.Loop):
                step = 1 + cost_of(each.head + each.body, known, repeats)
                dearest_step = dearest_step if repeats else max(dearest_step, step)
                total += step * ((each.most_trips or math.inf) if repeats else 1)
            elif isinstance(each, ir.Branch):
                total += cost_of(each.body, known, repeats)
            elif isinstance(each, ir.Call):
                total += known[each.function]
            else:
                total += SAMPLE_COST if isinstance(each, ir.Sample) else isinstance(each, ir.Operation)
        return total

    once_through = sum(_measured(roots, lambda block, known: cost_of(block, known, repeats=False)))
    by_trips = sum(_measured(roots, lambda block, known: cost_of(block, known, repeats=True)))
    return Workload(by_trips, once_through, dearest_step)


def deepest_nesting(*roots: ir.Function) -> float:
    """Give the most branches that an instruction lies in, with every call followed."""

    def depth_of(block: list[ir.Instruction], known: dict[ir.Function, float]) -> float:
        depths = [0.0]
        for each in block:
            if isinstance(each, ir.Loop):
                depths.append(depth_of(each.head + each.body, known))
            elif isinstance(each, ir.Branch):
                depths.append(1 + depth_of(each.body, known))
            elif isinstance(each, ir.Call):
                depths.append(known[each.function])
        return max(depths)

    return max(_measured(roots, depth_of))
