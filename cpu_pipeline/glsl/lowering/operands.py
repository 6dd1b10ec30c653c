"""What an expression gives: the words of a value, or a reference to where they are kept."""

from dataclasses import dataclass

from ..ir import Value, Variable
from ..types import Type


@dataclass(frozen=True, eq=False)
class Words:
    type: Type
    values: tuple[Value, ...]


@dataclass(frozen=True, eq=False)
class Reference:
    """A part of a variable. Nothing is loaded until it is needed, so picking from a large array costs little."""

    type: Type
    variable: Variable
    offset: int = 0
    index: Value | None = None  # added to the offset at run time
    swizzle: tuple[int, ...] | None = None  # the words that it picks from there on
    read_only: str = ""  # what the variable is, if that forbids writing to it
    region: object = None  # in which the variable was declared, if it ends with that

    @property
    def offsets(self) -> list[int]:
        return [self.offset + each for each in self.swizzle or range(self.type.size)]


Operand = Words | Reference
