"""What all the checks share: how a fault is reported, and how another value takes the place of its result."""

import contextlib
import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .. import ir
from ..builder import Builder, whole
from ..errors import Place, SourceFile
from ..ir import FALSE, Value, constant
from ..linking import Program
from ..lowering.context import DISCARDED
from ..rewriting import Rewriter
from ..rows import OWN_ROWS, SHARED, FragmentRow, VertexRow
from ..shader import Shader
from .board import NUMBERS_NOTED, VERTEX_MARKS, Choice, Entry, Heading, Mark, entry_of
from .faults import Fault, Misuse

OUR_CODE = Place(SourceFile("the debugger", "", is_own=False), 1, 1)  # no check looks at what another has added
ZERO = constant("float", 0)


@dataclass
class FaultTable:
    """Numbers the faults. An open table takes in all that could happen. Only a closed one has substitutes."""

    numbers: dict[Fault, int] = field(default_factory=dict)
    is_closed: bool = False

    def number_of(self, fault: Fault) -> int | None:
        return self.numbers.get(fault) if self.is_closed else self.numbers.setdefault(fault, len(self.numbers))


class Site(NamedTuple):
    """A fault's number, and the lanes in which an instruction commits it."""

    number: int
    lanes: Value


class Checker(Rewriter):
    def __init__(self, program: Program, shader: Shader, table: FaultTable) -> None:
        super().__init__(OUR_CODE)
        self.program, self.shader, self.table = program, shader, table
        self.stage = shader.dialect.stage

    @contextlib.contextmanager
    def added_code(self) -> Iterator[Builder]:
        place, self.builder.place = self.builder.place, OUR_CODE
        yield self.builder
        self.builder.place = place

    def report(self, misuse: Misuse, place: Place, lanes: Value, numbers: Sequence[Value] = ()) -> Site | None:
        """Add the code that reports a fault in those of the running lanes. Gives its Site, if the table is closed."""
        if not place.file.is_own or lanes is FALSE:
            return None
        if (number := self.table.number_of(Fault(misuse, place.file.name, place.line))) is None:
            return None
        with self.added_code() as builder, builder.branch(lanes := builder.both(builder.mask, lanes)):
            floats = [each if each.word == "float" else builder.operation("int_to_float", each) for each in numbers]
            builder.call(_reporter(self.stage), [whole(number), *[*floats, ZERO, ZERO, ZERO][:NUMBERS_NOTED]], ())
        return Site(number, lanes) if self.table.is_closed else None

    def mark(self, mark: Mark, lanes: Value) -> None:
        if self.table.is_closed:
            with self.added_code() as builder, builder.branch(builder.both(builder.mask, lanes)):
                builder.call(_marker(self.stage), [whole(mark)], ())

    def where_chosen(self, site: Site, choice: Choice) -> Value:
        builder = self.builder
        chosen = builder.load(SHARED, entry_of(site.number, Entry.CHOICE), "int")
        return builder.both(site.lanes, builder.operation("int_equal", chosen, whole(choice)))

    def chosen_value(self, site: Site, word: str = "float") -> Value:
        with self.added_code() as builder:
            value = builder.load(SHARED, entry_of(site.number, Entry.VALUE), "float")
            if word == "bool":
                return builder.operation("less", ZERO, value)
            return builder.operation("float_to_int", value) if word == "int" else value

    def substitute(self, site: Site | None, result: Value, other: Value | None = None) -> None:
        """Let the board put its value, or this other one, in the place of an instruction's result."""
        if site:
            lanes, other = self.where_chosen(site, Choice.VALUE), other or self.chosen_value(site, result.word)
            self.replace(result, self.builder.operation("select", lanes, other, self.value(result)))


def _place_of_mark(builder: Builder, stage: str) -> tuple[Value, Value]:
    """Give each lane's mark, counted from the first, and the lanes that count: not those that only give derivatives."""
    if stage == "vertex":
        index = builder.operation("and", builder.load(OWN_ROWS, VertexRow.ID, "int"), whole(VERTEX_MARKS - 1))
        return index, builder.both(builder.mask, builder.load(OWN_ROWS, VertexRow.ACTIVE))
    index = builder.operation("int_add", builder.load(OWN_ROWS, FragmentRow.PIXEL, "int"), whole(VERTEX_MARKS))
    is_kept = builder.inverse(builder.load(DISCARDED))
    lanes = builder.both(builder.mask, builder.load(OWN_ROWS, FragmentRow.COVERED), is_kept)
    return builder.operation("bounded", index, builder.load(SHARED, Heading.LAST_MARK, "int")), lanes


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
