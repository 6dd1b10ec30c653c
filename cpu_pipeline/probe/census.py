"""Draws a frame, and counts how much of each draw is left after each step of the pipeline."""

import copy
from dataclasses import dataclass, field

import numpy as np

from ..commands import DrawCall, Slice
from ..commands.state import Cull
from ..compiler.arrays import Array
from ..compiler.records import changed
from ..runtime.allocation import aligned
from ..runtime.glsl_shaders import running_glsl
from ..runtime.pass_run import PassRun
from ..runtime.pipeline import Pipeline
from ..runtime.threads import share
from ..stages.layout import Primitives, Shape
from ..stages.shaders import CLIP
from ..stages.vertex import NOT_FINITE
from .tallies import Counters, Tally, count_tiles

EVERY_SHAPE = sum(1 << shape for shape in Shape)
NOBODY = -1
Point = tuple[float, float, float, float]  # x, y and z after the division, and w


@dataclass
class Fate:
    """What has become of one draw."""

    vertices: int
    primitives: int
    unclipped: int
    with_area: int
    unculled: int
    tally: list[int]  # a number for each Tally
    low: Point  # the least of each coordinate among its vertices
    high: Point
    outcode: int  # a bit for each plane that all its vertices are outside
    is_finite: bool  # all its positions are
    uniforms: Array | None = field(repr=False)  # the words that its shaders read, with those of its blocks
    positions: Array = field(repr=False)  # in clip space, with a column for each vertex
    corners: Array = field(repr=False)  # a row for each primitive, with its vertices' columns
    uncovered: int = 0  # pixels that it is the last draw to write

    @property
    def written(self) -> int:
        return self.tally[Tally.PAST_DEPTH]


class Census(Pipeline):
    """Call `fates` once the frame has been drawn."""

    def __init__(self) -> None:
        self._fates: dict[DrawCall, Fate] = {}
        self._numbered: list[Fate] = []
        self._owners: dict[Slice | None, Array] = {}

    def fates(self) -> dict[DrawCall, Fate]:
        for part in list(self._owners):
            self._settle(part)
        return self._fates

    def _settle(self, part: Slice | None) -> None:
        """Give the pixels of an image to the draws that own them, before it is cleared or the frame ends."""
        if (owners := self._owners.pop(part, None)) is not None:
            counts = np.bincount(owners - NOBODY)[1:]
            for number in np.flatnonzero(counts):
                self._numbered[number].uncovered += int(counts[number])

    def run(self, run: PassRun) -> None:
        if glsl := running_glsl(run.running):
            glsl.allows_endless_loops = True
        part = next(filter(None, run.render_pass.framebuffer.colors), None)
        if any(run.render_pass.clears.colors) and run.render_pass.viewport is None:
            self._settle(part)
        if not run.render_pass.draws:
            super().run(run)
            return
        run.transform()
        primitive_counts = _count_primitives(run)
        tallies = self._count_fragments(run, part)
        self._note(run, primitive_counts, tallies)

    def _count_fragments(self, run: PassRun, part: Slice | None) -> Array:
        """Clear, count on a copy of the depths and the stencil values, and then draw."""
        has_scissor, plane = run.tables.states["scissor"].any(), int(run.setup.plane)
        unscissored = copy.copy(run)
        unscissored.change(states=changed(run.tables.states, scissor=False))
        bins = run.bin(unscissored.assemble())
        run.draw(bins._replace(starts=np.zeros_like(bins.starts)))
        run.change(setup=changed(run.tables.setup, clears=0))

        target = run.target._replace(depth=_copy(run.target.depth[:plane]), stencil=_copy(run.target.stencil[:plane]))
        if len(self._owners.get(part, ())) != plane:
            self._owners[part] = _copy(np.full(plane, NOBODY, np.int32))
        tallies = np.zeros((len(run.batches), len(run.render_pass.draws), len(Tally)), np.int64)
        counters = [Counters(each, self._owners[part], len(self._numbered)) for each in tallies]
        varyings = run.vertices.varyings
        share(
            lambda jobs: count_tiles(
                run.tables, bins, varyings, target, run.batches[jobs.thread], counters[jobs.thread], jobs
            ),
            len(run.batches),
        )
        run.draw(run.bin(run.assemble()) if has_scissor else bins)
        totals = tallies.sum(axis=0)
        totals[:, Tally.MOST_ALPHA :] = tallies[..., Tally.MOST_ALPHA :].max(axis=0)
        return np.asarray(totals)

    def _note(self, run: PassRun, primitive_counts: Array, tallies: Array) -> None:
        bindings, glsl = run.tables.bindings, running_glsl(run.running)
        starts, counts = bindings["vertices"], bindings["vertex_count"]
        clip = run.vertices.positions[CLIP : CLIP + 4, : run.bound.vertex_count].copy()
        with np.errstate(all="ignore"):
            points = np.vstack([clip[:3] / clip[3], clip[3:]])
        outcodes = run.vertices.outcodes[: run.bound.vertex_count]
        lows, highs = (_by_draw(each, points, starts, counts).T.tolist() for each in (np.fmin, np.fmax))
        shared, some = (_by_draw(each, outcodes, starts, counts).tolist() for each in (np.bitwise_and, np.bitwise_or))
        columns = zip(starts.tolist(), counts.tolist(), primitive_counts.T.tolist(), tallies.tolist(), strict=True)
        for index, (start, count, (submitted, unclipped, with_area, unculled), tally) in enumerate(columns):
            fate = Fate(
                vertices=count,
                primitives=submitted,
                unclipped=unclipped,
                with_area=with_area,
                unculled=unculled,
                tally=tally,
                low=tuple(lows[index]),
                high=tuple(highs[index]),
                outcode=shared[index] if count else 0,
                is_finite=not (count and some[index] & NOT_FINITE),
                uniforms=glsl.draws[index].words if glsl and index in glsl.draws else None,
                positions=clip[:, start : start + count],
                corners=run.bound.fetched[index].primitives,
            )
            self._numbered.append(fate)
            draw = run.submitted.draws[index]
            if draw not in self._fates or fate.written > self._fates[draw].written:  # a draw may have several layers
                self._fates[draw] = fate


def _copy(values: Array) -> Array:
    copied = aligned(values.shape, values.dtype)
    copied[:] = values
    return copied


def _by_draw(operation: np.ufunc, values: Array, starts: Array, counts: Array) -> Array:
    """Reduce each draw's columns to one."""
    padded = np.concatenate([values, np.zeros((*values.shape[:-1], 1), values.dtype)], axis=-1)
    bounds = np.column_stack([starts, starts + counts]).ravel()
    return np.asarray(operation.reduceat(padded, bounds, axis=-1)[..., ::2])


def _count_primitives(run: PassRun) -> Array:
    """Count each draw's primitives, and those that are unclipped, not flat and unculled. Each count is a row."""
    states, draws = run.tables.states, len(run.render_pass.draws)
    unhindered = copy.copy(run)
    unhindered.change(
        setup=changed(run.tables.setup, keeps_empty=EVERY_SHAPE), states=changed(states, cull=Cull.NONE, scissor=False)
    )
    primitives = unhindered.assemble()
    draw, source, back, shape = (
        primitives.records[each][primitives.valid] for each in ("draw", "source", "back", "shape")
    )
    has_area = (shape != Shape.TRIANGLE) | _has_area(primitives)
    may_be_culled = run.tables.bindings["corners"][draw] == 3
    is_culled = may_be_culled & (states["cull"][draw] & np.where(back, Cull.BACK, Cull.FRONT) != 0)

    def count(is_left: Array | slice) -> Array:
        """Clipping may cut a primitive into several, which then follow each other."""
        draws_left, sources_left = draw[is_left], source[is_left]
        is_first = (np.diff(draws_left, prepend=-1) != 0) | (np.diff(sources_left, prepend=-1) != 0)
        return np.bincount(draws_left[is_first], minlength=draws)

    submitted = np.bincount(run.schedule[:, 0], run.schedule[:, 2], minlength=draws).astype(np.int64)
    return np.array([submitted, count(slice(None)), count(has_area), count(has_area & ~is_culled)])


def _has_area(primitives: Primitives) -> Array:
    x, y = (primitives.records[each][primitives.valid].astype(np.int64) for each in ("snapped_x", "snapped_y"))
    return np.asarray((x[:, 1] - x[:, 0]) * (y[:, 2] - y[:, 0]) != (y[:, 1] - y[:, 0]) * (x[:, 2] - x[:, 0]))
