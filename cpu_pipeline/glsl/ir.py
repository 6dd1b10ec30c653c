"""The intermediate representation: operations on single numbers, for many pixels or vertices side by side.

Those lanes take every instruction together. Where they would part, at an if or a loop, each branch runs under a mask
that says which lanes it is meant for, and only stores heed the mask. That is how a graphics card runs a shader too.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from ..compiler.arrays import Array
from .errors import Place
from .types import BOOL_WORD, FLOAT_WORD, INT_WORD, Type

NUMBER_TYPES: dict[str, type[np.generic]] = {FLOAT_WORD: np.float32, INT_WORD: np.int32, BOOL_WORD: np.bool_}


class Storage(Enum):
    LOCAL = auto()  # these two have each word once for each lane
    GLOBAL = auto()
    ROWS = auto()  # likewise, in an array of the pipeline's
    UNIFORM = auto()  # these three have each word once
    CONSTANT = auto()
    SHARED = auto()  # with the program that runs the shader


@dataclass(eq=False)
class Variable:
    name: str
    size: int
    storage: Storage = Storage.LOCAL
    content: Array | None = None  # of a constant, as int32
    is_counter: bool = False  # of a loop, which steps in all lanes together


@dataclass(eq=False, slots=True)
class Value:
    """One number in each lane. A plain Value is a function's parameter, or a call's result."""

    word: str  # float, int or bool


@dataclass(eq=False, slots=True)
class Constant(Value):
    number: Array  # with no dimensions


@dataclass(eq=False, slots=True)
class Origin:
    """The code that an instruction comes from, and the lanes in which that code is being run."""

    place: Place
    mask: Value


@dataclass(eq=False, slots=True)
class Operation(Value):
    name: str  # a key of operations.OPERATIONS
    operands: tuple[Value, ...]
    origin: Origin


@dataclass(eq=False, slots=True)
class Load(Value):
    variable: Variable
    offset: int
    index: Value | None  # added to the offset; it has been brought within bounds
    origin: Origin


@dataclass(eq=False, slots=True)
class Store:
    variable: Variable
    offset: int
    index: Value | None
    value: Value
    mask: Value


@dataclass(eq=False, slots=True)
class Clear:
    """A variable comes into being. GLSL gives it no value; here it is zero, so that a picture never varies."""

    variable: Variable
    is_undefined: bool = False  # the shader's own, rather than one that the compiler has made


@dataclass(eq=False, slots=True)
class Call:
    function: "Function"
    arguments: tuple[Value, ...]
    results: tuple[Value, ...]
    origin: Origin


@dataclass(eq=False, slots=True)
class Sample:
    """A request to the texture unit. Its arguments are the rows of a `Request`."""

    arguments: tuple[Value, ...]
    results: tuple[Value, ...]


@dataclass(eq=False, slots=True)
class Branch:
    """Instructions that may be skipped if the mask has no lane."""

    mask: Value
    body: list["Instruction"]


@dataclass(eq=False, slots=True)
class Loop:
    """Run the head. Then, while any lane is still running, the body and the head again."""

    running: Variable
    head: list["Instruction"]
    body: list["Instruction"]
    place: Place
    most_trips: int | None  # if that can be told from the text


@dataclass(eq=False)
class Watched:
    """A variable of the shader's, or another value that has a name, as a debugger is to show it."""

    name: str
    type: Type
    holder: Variable | tuple[Value, ...]


@dataclass(eq=False, slots=True)
class Step:
    """A statement or a condition has been carried out. This computes nothing, and is there for the debugger."""

    origin: Origin
    end: Place | None  # of the statement, if it is one after which another could be put
    watched: tuple[Watched, ...]
    written: tuple[str, ...] = ()  # the names of those that it has changed


Instruction = Operation | Load | Store | Clear | Call | Sample | Branch | Loop | Step


@dataclass(eq=False)
class Function:
    name: str
    mask: Value = field(default_factory=lambda: Value(BOOL_WORD))  # of the lanes that call it
    parameters: tuple[Value, ...] = ()
    body: list[Instruction] = field(default_factory=list)
    results: tuple[Value, ...] = ()  # what it returns, and then its out parameters
    is_built_in: bool = False
    parameter_types: tuple[Type, ...] = ()  # as GLSL has them; `parameters` are their single numbers


_constants: dict[tuple[str, bytes], Constant] = {}


def constant(word: str, number: float | Array | np.generic) -> Constant:
    """The one Constant with this value."""
    with np.errstate(all="ignore"):
        held = np.asarray(number).astype(NUMBER_TYPES[word])
    if len(_constants) > 100_000:
        _constants.clear()
    if word == BOOL_WORD:
        return TRUE if held else FALSE
    return _constants.setdefault((word, held.tobytes()), Constant(word, held))


TRUE, FALSE = Constant(BOOL_WORD, np.asarray(True)), Constant(BOOL_WORD, np.asarray(False))


def walk(block: list[Instruction]) -> Iterator[Instruction]:
    """Go through a block's instructions and those of the blocks inside it, but not into calls."""
    waiting = block[::-1]
    while waiting:
        instruction = waiting.pop()
        yield instruction
        if isinstance(instruction, Branch | Loop):
            waiting += reversed(instruction.body)
            waiting += reversed(instruction.head) if isinstance(instruction, Loop) else ()


def functions_reached(entry: Function) -> list[Function]:
    """List a function and all that it leads to, each after those that it calls. GLSL has no recursion."""
    reached: dict[Function, None] = {}

    def visit(function: Function) -> None:
        for instruction in walk(function.body):
            if isinstance(instruction, Call) and instruction.function not in reached:
                visit(instruction.function)
        reached[function] = None

    visit(entry)
    return list(reached)
