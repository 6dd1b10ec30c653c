"""Checks operators and built-in functions: for arguments outside their domains, and for NaN and infinity."""

from collections.abc import Sequence
from typing import NamedTuple

from .. import ir
from ..builder import whole
from ..constancy import Constancy
from ..errors import Place
from ..ir import FALSE, Value, constant
from ..lowering.context import DISCARDED
from ..rows import FIXED_ROWS, OUTPUTS, FragmentRow, VertexRow
from . import faults
from .board import Choice, Mark
from .checker import INFINITY, ZERO, Checker, Site
from .domains import Domain, domains_of

SYMBOLS = {"add": "+", "subtract": "-", "multiply": "*", "divide": "/"}
ENDS_AT_INFINITY = ("exp", "exp2", "pow", "sinh", "cosh", "length", "distance")  # when it overflows, rather than at NaN
MAY_OVERFLOW = (*ENDS_AT_INFINITY, "dot", "cross", "determinant", "mix")
TESTS = ("isnan", "isinf")
MAY_FAIL = ("normalize", "inverse", "mod", "tan")


class Suspicion(NamedTuple):
    """Some instructions in a row, all of one line. If one of them has overflowed, `largest` is infinite."""

    place: Place
    mask: Value  # of the lanes that ran them
    largest: Value


class ArithmeticChecker(Checker):
    _constancy: Constancy
    _suspicion: Suspicion | None = None  # that has yet to be reported

    def entry(self, old: ir.Function) -> ir.Function:
        functions = [each for each in ir.functions_reached(old) if not each.is_built_in]
        self._constancy = Constancy(functions, inputs={port.variable for port in self.shader.ports})
        return super().entry(old)

    def block(self, instructions: list[ir.Instruction]) -> None:
        super().block(instructions)
        self._report_suspicion()

    def instruction(self, each: ir.Instruction) -> None:
        if _ends_straight_code(each):
            self._report_suspicion()
        if isinstance(each, ir.Call) and self._is_checked_built_in(each):
            self._built_in(each)
            return
        if isinstance(each, ir.Store) and self._is_position(each):
            self._position(each)
        super().instruction(each)
        if isinstance(each, ir.Operation) and self.table.concerns(each.origin.place):
            with self.added_code():
                (self._on_floats if each.name in SYMBOLS else self._on_integers)(each)
        elif isinstance(each, ir.Store) and self._is_color(each):
            self.mark(Mark.COLOR_NOT_FINITE, self.builder.inverse(self.are_finite([self.value(each.value)])))

    def _is_checked_built_in(self, call: ir.Call) -> bool:
        place = call.origin.place
        if call.function.name in TESTS:  # they leave marks, whichever faults are looked at
            return call.function.is_built_in and place.file.is_users
        return call.function.is_built_in and self.table.concerns(place)

    def _is_color(self, store: ir.Store) -> bool:
        return self.stage == "fragment" and store.variable is FIXED_ROWS and 0 <= store.offset - FragmentRow.COLOR < 3

    def _is_position(self, store: ir.Store) -> bool:
        rows = {"vertex": FIXED_ROWS, "geometry": OUTPUTS}.get(self.stage)
        return store.variable is rows and 0 <= store.offset - VertexRow.POSITION < 4

    def _position(self, store: ir.Store) -> None:
        functions = ir.functions_reached(self.shader.main)
        steps = [each for function in functions for each in ir.walk(function.body) if isinstance(each, ir.Step)]
        if places := [step.origin.place for step in steps if "gl_Position" in step.written]:
            with self.added_code() as builder:
                lanes = builder.inverse(self.are_finite([self.value(store.value)]))
                self.substitute(self.report(faults.POSITION_NOT_FINITE, places[-1], lanes), store.value)

    def _arises(self, results: Sequence[Value], given: Sequence[Value]) -> Value:
        """Find the lanes in which something that is not finite comes of what is."""
        return self.builder.both(self.builder.inverse(self.are_finite(results)), self.are_finite(given))

    def _on_floats(self, operation: ir.Operation) -> None:
        builder, given, place = self.builder, self.values(operation.operands), operation.origin.place
        if operation.name != "divide" and self.table.checks_roughly(place):
            self._suspect(place, self.value(operation))
            return
        lanes = self._arises([self.value(operation)], given)
        if operation.name == "divide":
            by_zero, of_zero = (builder.operation("equal", each, ZERO) for each in reversed(given))
            both_zero, only_divisor = (
                builder.both(by_zero, of_zero),
                builder.both(lanes, by_zero, builder.inverse(of_zero)),
            )
            lanes = builder.both(lanes, builder.inverse(by_zero))
            is_known = [self._constancy.is_constant(each) for each in operation.operands]
            misuse = faults.DIVISION_BY_CONSTANT_ZERO if is_known == [False, True] else faults.DIVISION_BY_ZERO
            self._stop_at_large(self.report(misuse, place, only_divisor, given), [operation])
            self.substitute(self.report(faults.ZERO_BY_ZERO, place, both_zero, given), operation)
        self._overflow(f"{{0}} {SYMBOLS[operation.name]} {{1}}", place, lanes, given, [operation])

    def _overflow(
        self, example: str, place: Place, lanes: Value, given: Sequence[Value], results: Sequence[Value]
    ) -> None:
        if self.table.checks_roughly(place):
            self._suspect(place, self.builder.operation("select", lanes, INFINITY, ZERO))
            return
        site = self.report(faults.overflow(example), place, lanes, given)
        if self.table.is_closed:  # nearly every instruction could overflow, so a substitute for each would cost much
            self._stop_at_large(site, results)

    def _suspect(self, place: Place, result: Value) -> None:
        earlier, mask, build = self._suspicion, self.builder.mask, self.builder.operation
        largest: Value = ZERO
        if earlier and (earlier.place.file, earlier.place.line) == (place.file, place.line) and earlier.mask is mask:
            largest = earlier.largest
        else:
            self._report_suspicion()
        size = build("abs", result)
        self._suspicion = Suspicion(place, mask, build("select", build("less", largest, size), size, largest))

    def _report_suspicion(self) -> None:
        if suspicion := self._suspicion:
            self._suspicion = None
            with self.added_code() as builder:
                mask, builder.mask = builder.mask, suspicion.mask
                lanes = builder.operation("equal", suspicion.largest, INFINITY)
                self.report(faults.SUSPECTED_OVERFLOW, suspicion.place, lanes)
                builder.mask = mask

    def _stop_at_large(self, site: Site | None, results: Sequence[Value]) -> None:
        for result in results if site else ():
            is_negative = self.builder.operation("less", self.value(result), ZERO)
            ends = (constant("float", sign * faults.LARGE) for sign in (-1, 1))
            large = self.builder.operation("select", is_negative, *ends)
            self.substitute(site, result, large, self.builder.operation("negate", large))

    def _on_integers(self, operation: ir.Operation) -> None:
        build, given, name = self.builder.operation, self.values(operation.operands), operation.name

        def check(misuse: faults.Misuse, lanes: Value, *ways: Value) -> None:
            self.substitute(self.report(misuse, operation.origin.place, lanes, given), operation, *ways)

        if name.endswith("int_divide"):
            check(faults.WHOLE_DIVISION_BY_ZERO, build("int_equal", given[1], whole(0)))
        elif "shift" in name:
            opposite = "int_shift_right" if name == "shift_left" else "shift_left"
            other_way = build(opposite, given[0], build("int_subtract", whole(0), given[1]))
            check(faults.LONG_SHIFT, build("uint_less", whole(31), given[1]), other_way)
        elif name in ("float_to_int", "float_to_uint"):
            limit, least, most = (2.0**31, -(2**31), 2**31 - 1) if name == "float_to_int" else (2.0**32, 0, -1)
            is_large = self.builder.both(
                build("at_most", constant("float", limit), build("abs", given[0])), self.are_finite(given)
            )
            check(
                faults.TOO_LARGE_FOR_INT,
                is_large,
                build("select", build("less", given[0], ZERO), whole(least), whole(most)),
            )
            if name == "float_to_uint":
                check(faults.NEGATIVE_TO_UINT, build("at_most", given[0], constant("float", -1)))
        elif division := _division_behind_remainder(operation):
            given = self.values(division.operands)
            check(
                faults.NEGATIVE_REMAINDER,
                build("int_less", build("or", *given), whole(0)),
                *self._remainders(operation, *given),
            )

    def _remainders(self, ours: Value, number: Value, divisor: Value) -> tuple[Value, Value]:
        """Give the remainder that has the divisor's sign, and that of the same bits taken as unsigned."""
        build, ours = self.builder.operation, self.value(ours)
        signs_differ = build("int_less", build("xor", ours, divisor), whole(0))
        needs_more = self.builder.both(signs_differ, self.builder.inverse(build("int_equal", ours, whole(0))))
        floored = build("select", needs_more, build("int_add", ours, divisor), ours)
        return floored, build(
            "int_subtract", number, build("int_multiply", build("uint_divide", number, divisor), divisor)
        )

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
            if name in TESTS:
                self.mark(Mark.TESTED, call.results[0])
            elif name in ENDS_AT_INFINITY and self.table.checks_roughly(place):
                self._suspect(place, self.value(call.results[0]))
            elif name == "mix" and self.table.checks_roughly(place):
                if all(each.word == "float" for each in given):
                    self._suspect(place, self.value(call.results[0]))
                    self._suspect(place, builder.operation("multiply", *given[1:]))  # two infinities may give NaN
            elif name in MAY_FAIL + MAY_OVERFLOW:
                lanes = builder.both(self._arises(call.results, given), builder.inverse(outside))
                if name in MAY_OVERFLOW:
                    example = f"{name}({', '.join(['{0}', '{1}', '{2}', '...'][: len(given)])})"
                    self._overflow(example, place, lanes, given, call.results)
                else:
                    site = self.report(faults.not_finite(name), place, lanes, given)
                    for result in call.results:
                        self.substitute(site, result, given[0])

    def _call_with_repairs(self, call: ir.Call, sites: list[tuple[Site, Domain]]) -> None:
        builder, given = self.builder, self.values(call.arguments)
        arguments, repairs = list(given), {}
        with self.added_code():
            for site, domain in sites:
                if domain.repair:
                    lanes = repairs[site] = self.where_chosen(site, Choice.REPAIRED)
                    pairs = zip(domain.repair(builder, given), arguments, strict=True)
                    arguments = [
                        new if new is old else builder.operation("select", lanes, new, old) for new, old in pairs
                    ]
        builder.append(ir.Call(call.function, tuple(arguments), call.results, builder.origin))
        with self.added_code():
            for site, domain in sites:
                (result,) = call.results
                if site in repairs and result.word == "float":
                    scaled = builder.operation("multiply", self.value(result), self.chosen_value(site))
                    self.replace(result, builder.operation("select", repairs[site], scaled, self.value(result)))
                self.substitute(site, result, *(given[index] for index in domain.ways))


def _ends_straight_code(each: ir.Instruction) -> bool:
    """Say whether other code may run here, or pixels may be discarded, whose faults then no longer count."""
    if isinstance(each, ir.Call):
        return not each.function.is_built_in
    return isinstance(each, ir.Branch | ir.Loop) or (isinstance(each, ir.Store) and each.variable is DISCARDED)


def _division_behind_remainder(operation: ir.Operation) -> ir.Operation | None:
    """A signed a % b has become a - a / b * b, with all three operations at the place of the %."""
    product = operation.operands[-1]
    if operation.name != "int_subtract" or not isinstance(product, ir.Operation) or product.name != "int_multiply":
        return None
    division = product.operands[0]
    if isinstance(division, ir.Operation) and division.name == "int_divide":
        return division if product.origin.place == operation.origin.place else None
    return None
