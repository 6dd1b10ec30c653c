"""What all the checks share: how a fault is reported, and how another value takes the place of its result."""

import contextlib
import functools
import math
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import NamedTuple

from .. import ir
from ..builder import Builder, whole
from ..errors import Place, SourceFile
from ..ir import FALSE, Value, constant
from ..lowering.context import DISCARDED
from ..lowering.conversions import converted
from ..program import Program
from ..rewriting import Rewriter
from ..rows import FIXED_ROWS, SHARED, FragmentRow, VertexRow
from ..shader import Shader
from .board import NUMBERS_NOTED, VERTEX_MARKS, Choice, Entry, Heading, Mark, Substitute, entry_of
from .faults import Fault, Misuse

OUR_CODE = Place(SourceFile("the debugger", "", is_users=False), 1, 1)  # no check looks at what another has added
ZERO, INFINITY = constant("float", 0), constant("float", math.inf)


@dataclass
class FaultTable:
    """Numbers the faults. An open table takes in all that could happen. A closed one has only those given.

    A *survey* asks only which faults happen, and not where, which takes far less code. And since nearly every
    instruction could overflow, it has one rough check of that for each line, unless the line has come under suspicion.
    """

    numbers: dict[Fault, int] = field(default_factory=dict)
    is_closed: bool = False
    fixed: Mapping[int, Substitute] | None = None  # by number: built into the program, which then needs no board
    is_survey: bool = False
    suspect_lines: Set[tuple[str, int]] = frozenset()  # each with its file

    def concerns(self, place: Place) -> bool:
        """Say whether a line needs any check."""
        return place.file.is_users and (not self.is_closed or (place.file.name, place.line) in self._lines)

    @functools.cached_property
    def _lines(self) -> set[tuple[str, int]]:
        return {(each.file, each.line) for each in self.numbers}

    def checks_roughly(self, place: Place) -> bool:
        return self.is_survey and (place.file.name, place.line) not in self.suspect_lines

    def number_of(self, fault: Fault) -> int | None:
        return self.numbers.get(fault) if self.is_closed else self.numbers.setdefault(fault, len(self.numbers))


class Site(NamedTuple):
    """A fault's number, and the lanes in which an instruction commits it."""

    number: int
    lanes: Value
    misuse: Misuse


class Checker(Rewriter):
    def __init__(self, program: Program, shader: Shader, table: FaultTable) -> None:
        super().__init__(OUR_CODE)
        self.program, self.shader, self.table = program, shader, table
        self.stage = shader.dialect.stage

    def entry(self, old: ir.Function) -> ir.Function:
        """Give the checked copy of a stage's entry, and of all that it calls."""
        return self.function(old)

    @contextlib.contextmanager
    def added_code(self) -> Iterator[Builder]:
        place, self.builder.place = self.builder.place, OUR_CODE
        yield self.builder
        self.builder.place = place

    def are_finite(self, values: Sequence[Value]) -> Value:
        """Zero times a value is NaN unless the value is finite. One comparison then serves them all."""
        total: Value = ZERO
        for each in values:
            if each.word == "float":
                total = self.builder.operation("fma", each, ZERO, total)
        return self.builder.operation("equal", total, ZERO)

    def site(self, misuse: Misuse, place: Place, lanes: Value) -> Site | None:
        """Give the Site of a fault in those of the running lanes, unless the table has no place for it."""
        if not place.file.is_users or lanes is FALSE:
            return None
        if (number := self.table.number_of(Fault(misuse, place.file.name, place.line))) is None:
            return None
        return Site(number, self.builder.both(self.builder.mask, lanes), misuse)

    def report(self, misuse: Misuse, place: Place, lanes: Value, numbers: Sequence[Value] = ()) -> Site | None:
        """Give a fault's Site, and add the code that reports it."""
        site = self.site(misuse, place, lanes)
        if site and self.table.is_survey:
            with self.added_code() as builder:
                counted = builder.both(site.lanes, _lanes_that_count(builder, self.stage))
                builder.store(SHARED, entry_of(site.number, Entry.HAS_HAPPENED), whole(1), counted)
        elif site and self.table.fixed is None:
            with self.added_code() as builder, builder.branch(site.lanes):
                floats = [converted(builder, each, each.word, "float") for each in numbers[:NUMBERS_NOTED]]
                noted = [*floats, ZERO, ZERO, ZERO][:NUMBERS_NOTED]
                builder.call(_reporter(self.stage), [whole(site.number), *noted], ())
        return site

    def mark(self, mark: Mark, lanes: Value) -> None:
        if self.table.is_closed and self.table.fixed is None:
            with self.added_code() as builder, builder.branch(builder.both(builder.mask, lanes)):
                builder.call(_marker(self.stage), [whole(mark)], ())

    def where_chosen(self, site: Site, choice: Choice) -> Value:
        if self.table.fixed is not None:
            return site.lanes if self.table.fixed[site.number].choice == choice else FALSE
        with self.added_code() as builder:
            chosen = builder.load(SHARED, entry_of(site.number, Entry.CHOICE), "int")
            return builder.both(site.lanes, builder.operation("int_equal", chosen, whole(choice)))

    def chosen_value(self, site: Site, word: str = "float") -> Value:
        with self.added_code() as builder:
            if self.table.fixed is None:
                value = builder.load(SHARED, entry_of(site.number, Entry.VALUE), "float")
            else:
                value = constant("float", self.table.fixed[site.number].value)
            if word == "bool":
                return builder.operation("less", ZERO, value)
            return builder.operation("float_to_int", value) if word == "int" else value

    def substitute(self, site: Site | None, result: Value, *ways: Value) -> None:
        """Let the board put its value in the place of an instruction's result, or that of one of these other ways."""
        if not site:
            return
        used = {each.choice for each in site.misuse.results + site.misuse.seldom}
        others = {
            choice: way
            for choice, way in zip((Choice.FIRST_WAY, Choice.SECOND_WAY), ways, strict=False)
            if choice in used
        }
        if Choice.VALUE in used:
            others[Choice.VALUE] = self.chosen_value(site, result.word)
        with self.added_code() as builder:
            for choice, other in others.items():
                self.replace(
                    result, builder.operation("select", self.where_chosen(site, choice), other, self.value(result))
                )


def _lanes_that_count(builder: Builder, stage: str) -> Value:
    """Leave out the lanes that are idle or discarded, or that only give derivatives."""
    if stage != "fragment":
        return builder.load(FIXED_ROWS, VertexRow.ACTIVE)
    return builder.both(builder.load(FIXED_ROWS, FragmentRow.COVERED), builder.inverse(builder.load(DISCARDED)))


def _place_of_mark(builder: Builder, stage: str) -> tuple[Value, Value]:
    """Give each lane's mark, counted from the first, and the lanes that count."""
    lanes = builder.both(builder.mask, _lanes_that_count(builder, stage))
    if stage == "fragment":
        return pixel_mark(builder), lanes
    return builder.operation("and", builder.load(FIXED_ROWS, VertexRow.ID, "int"), whole(VERTEX_MARKS - 1)), lanes


def pixel_mark(builder: Builder) -> Value:
    """Give each lane's mark in a fragment shader, counted from the first."""
    index = builder.operation("int_add", builder.load(FIXED_ROWS, FragmentRow.PIXEL, "int"), whole(VERTEX_MARKS))
    return builder.operation("bounded", index, builder.load(SHARED, Heading.LAST_MARK, "int"))


def _function(name: str, *words: str) -> tuple[ir.Function, Builder]:
    function = ir.Function(name, parameters=tuple(map(Value, words)), is_built_in=True)
    return function, Builder(function.body, OUR_CODE, function.mask)


@functools.cache
def _marker(stage: str) -> ir.Function:
    """Make the function that sets a Mark."""
    function, builder = _function("mark", "int")
    index, lanes = _place_of_mark(builder, stage)
    index = builder.operation("int_add", index, builder.load(SHARED, Heading.MARKS, "int"))
    marks = builder.operation("or", builder.load(SHARED, 0, "int", index), function.parameters[0])
    builder.store(SHARED, 0, marks, lanes, index)
    return function


@functools.cache
def _reporter(stage: str) -> ir.Function:
    """Make the function that is told a fault's number, and the numbers that it was committed with."""
    function, builder = _function("report", "int", *["float"] * NUMBERS_NOTED)
    (number, *numbers), (index, lanes) = function.parameters, _place_of_mark(builder, stage)
    entry = builder.operation("int_multiply", number, whole(Entry.SIZE))
    builder.store(SHARED, entry_of(0, Entry.HAS_HAPPENED), whole(1), lanes, entry)

    def equals(value: Value, word: Heading) -> Value:
        return builder.operation("int_equal", value, builder.load(SHARED, word, "int"))

    with builder.branch(builder.both(lanes, equals(number, Heading.WATCHED))):
        builder.call(_marker(stage), [whole(Mark.FAULT)], ())
        in_focus = builder.both(builder.mask, equals(index, Heading.FOCUS))
        for offset, value in enumerate(numbers):
            builder.store(SHARED, Heading.NUMBERS + offset, value, in_focus)
        builder.store(SHARED, Heading.FOCUS, whole(-1), in_focus)
    return function
