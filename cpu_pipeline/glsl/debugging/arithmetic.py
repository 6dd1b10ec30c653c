"""Checks operators and built-in functions: for arguments outside their domains, and for NaN and infinity."""

import math
from collections.abc import Sequence

from .. import ir
from ..builder import whole
from ..errors import Place
from ..ir import FALSE, Value, constant
from ..rows import OWN_ROWS, FragmentRow
from . import faults
from .board import Choice, Mark
from .checker import ZERO, Checker, Site
from .domains import Domain, domains_of

INFINITY = constant("float", math.inf)
LARGE = 1e18  # stands in for an overflow: larger than any ordinary number, and yet it can be squared
SYMBOLS = {"add": "+", "subtract": "-", "multiply": "*", "divide": "/"}
MAY_OVERFLOW = ("exp", "exp2", "pow", "sinh", "cosh", "dot", "length", "distance", "cross", "determinant", "mix")
MAY_FAIL = ("normalize", "inverse", "mod", "tan")


class ArithmeticChecker(Checker):
    def instruction(self, each: ir.Instruction) -> None:
        if isinstance(each, ir.Call) and each.function.is_built_in and each.origin.place.file.is_own:
            self._built_in(each)
            return
        super().instruction(each)
        if isinstance(each, ir.Operation) and each.origin.place.file.is_own:
            with self.added_code():
                (self._on_floats if each.name in SYMBOLS else self._on_integers)(each)
        elif isinstance(each, ir.Store) and self._is_color(each):
            self.mark(Mark.COLOR_NOT_FINITE, self.builder.inverse(self._are_finite([self.value(each.value)])))

    def _is_color(self, store: ir.Store) -> bool:
        return self.stage == "fragment" and store.variable is OWN_ROWS and 0 <= store.offset - FragmentRow.COLOR < 3

    def _are_finite(self, values: Sequence[Value]) -> Value:
        operation = self.builder.operation
        floats = [each for each in values if each.word == "float"]
        return self.builder.both(*(operation("less", operation("abs", each), INFINITY) for each in floats))

    def _arises(self, results: Sequence[Value], given: Sequence[Value]) -> Value:
        """Find the lanes in which something that is not finite comes of what is."""
        return self.builder.both(self.builder.inverse(self._are_finite(results)), self._are_finite(given))

    def _on_floats(self, operation: ir.Operation) -> None:
        builder, given, place = self.builder, self.values(operation.operands), operation.origin.place
        lanes = self._arises([self.value(operation)], given)
        if operation.name == "divide":
            by_zero = builder.operation("equal", given[1], ZERO)
            self.substitute(self.report(faults.DIVISION_BY_ZERO, place, builder.both(lanes, by_zero), given), operation)
            lanes = builder.both(lanes, builder.inverse(by_zero))
        self._overflow(f"{{0}} {SYMBOLS[operation.name]} {{1}}", place, lanes, given, [operation])

    def _overflow(
        self, example: str, place: Place, lanes: Value, given: Sequence[Value], results: Sequence[Value]
    ) -> None:
        """A card may stop at a large number rather than go to infinity, but it keeps the sign."""
        if site := self.report(faults.overflow(example), place, lanes, given):
            for result in results:
                is_negative = self.builder.operation("less", self.value(result), ZERO)
                large = (constant("float", sign * LARGE) for sign in (-1, 1))
                self.substitute(site, result, self.builder.operation("select", is_negative, *large))

    def _on_integers(self, operation: ir.Operation) -> None:
        build, given, name = self.builder.operation, self.values(operation.operands), operation.name
        misuses = {}
        if name.endswith("int_divide"):
            misuses[faults.WHOLE_DIVISION_BY_ZERO] = build("int_equal", given[1], whole(0))
        elif "shift" in name:
            misuses[faults.LONG_SHIFT] = build("uint_less", whole(31), given[1])
        elif name in ("float_to_int", "float_to_uint"):
            limit = constant("float", 2.0**31 if name == "float_to_int" else 2.0**32)
            is_large = build("less", limit, build("abs", given[0]))
            misuses[faults.TOO_LARGE_FOR_INT] = self.builder.both(is_large, self._are_finite(given))
            if name == "float_to_uint":
                misuses[faults.NEGATIVE_TO_UINT] = build("at_most", given[0], constant("float", -1))
        elif division := _division_behind_remainder(operation):
            given = self.values(division.operands)
            misuses[faults.NEGATIVE_REMAINDER] = build("int_less", build("or", *given), whole(0))
        for misuse, lanes in misuses.items():
            self.substitute(self.report(misuse, operation.origin.place, lanes, given), operation)

    def _built_in(self, call: ir.Call) -> None:
        name, given, place = call.function.name, self.values(call.arguments), call.origin.place
        with self.added_code() as builder:
            outside: Value = FALSE
            sites: list[tuple[Site, Domain]] = []
            for domain in domains_of(name, len(given)):
                outside = builder.operation("or", outside, lanes := domain.is_outside(builder, given))
                if site := self.report(domain.misuse, place, lanes, given):
                    sites.append((site, domain))
        self._call_with_repairs(call, sites)
        with self.added_code() as builder:
            if name in ("isnan", "isinf"):
                self.mark(Mark.TESTED, call.results[0])
            elif name in MAY_FAIL + MAY_OVERFLOW:
                lanes = builder.both(self._arises(call.results, given), builder.inverse(outside))
                if name in MAY_OVERFLOW:
                    example = f"{name}({', '.join(['{0}', '{1}', '{2}', '...'][: len(given)])})"
                    self._overflow(example, place, lanes, given, call.results)
                else:
                    site = self.report(faults.not_finite(name), place, lanes, given)
                    for result in call.results:
                        self.substitute(site, result)

    def _call_with_repairs(self, call: ir.Call, sites: list[tuple[Site, Domain]]) -> None:
        builder, arguments = self.builder, list(self.values(call.arguments))
        repaired = [(site, domain.repair, self.where_chosen(site, Choice.REPAIRED)) for site, domain in sites]
        for _, repair, lanes in repaired:
            if repair:
                arguments[0] = builder.operation("select", lanes, repair(builder, arguments[0]), arguments[0])
        builder.append(ir.Call(call.function, tuple(arguments), call.results, builder.origin))
        for site, repair, lanes in repaired:
            (result,) = call.results
            if repair:
                scaled = builder.operation("multiply", self.value(result), self.chosen_value(site))
                self.replace(result, builder.operation("select", lanes, scaled, self.value(result)))
            self.substitute(site, result)


def _division_behind_remainder(operation: ir.Operation) -> ir.Operation | None:
    """A signed a % b has become a - a / b * b, with all three operations at the place of the %."""
    product = operation.operands[-1]
    if operation.name != "int_subtract" or not isinstance(product, ir.Operation) or product.name != "int_multiply":
        return None
    division = product.operands[0]
    if isinstance(division, ir.Operation) and division.name == "int_divide":
        return division if product.origin.place == operation.origin.place else None
    return None
