"""Places in a shader's source, the error that points at one, and the limits that keep bad input harmless."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

MOST_BYTES = 2**20  # of a shader with all that it includes
MOST_INCLUDE_DEPTH = 32
MOST_LINES_READ = 2_000_000  # with a file counted each time that it is included
MOST_TOKENS = 300_000  # after the macros have been expanded
MOST_NESTING = 256  # of brackets, statements and macros' arguments
MOST_CALL_DEPTH = 1024
MOST_TERMS = 2000  # in one chain of operators
MOST_WORDS = 2**16  # numbers in one variable, and in all the uniforms
MOST_PRIVATE_WORDS = 8192  # numbers in all of one pixel's or one vertex's own variables
MOST_INSTRUCTIONS = 100_000  # in a shader's IR
MOST_WORK = 20_000_000  # instructions for one pixel, with every call followed and each loop counted once
MOST_LOOP_STEPS = 1_000_000  # for one pixel or one vertex, over all its loops
MOST_VARYINGS = 128  # numbers that pass from one stage to the next
MOST_EMITTED_VERTICES = 1024  # by a geometry shader, for one primitive
WIDEST_EXCERPT = 160


@dataclass(frozen=True)
class SourceFile:
    name: str  # as the user knows it
    text: str
    is_users: bool = True  # the user wrote it, rather than Rastertwin

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")


class Place(NamedTuple):
    file: SourceFile
    line: int  # both count from 1
    column: int

    def __str__(self) -> str:
        return f"{self.file.name}:{self.line}:{self.column}"

    def excerpt(self) -> list[str]:
        """Show the line, with a mark under the column."""
        line = self.file.lines[min(self.line, len(self.file.lines)) - 1].replace("\t", " ").rstrip()
        start = (
            max(self.column - WIDEST_EXCERPT // 2, 0) if len(line) > WIDEST_EXCERPT else len(line) - len(line.lstrip())
        )
        return [f"    {line[start : start + WIDEST_EXCERPT]}", "    " + " " * (self.column - 1 - start) + "^"]


class ShaderWarning(NamedTuple):
    """Something that works here, but was mended on the way in or would be refused elsewhere."""

    message: str
    place: Place

    def __str__(self) -> str:
        return f"{self.place}: {self.message}"


class ShaderError(Exception):
    """A shader is wrong, asks for what is left out, or goes past a limit."""

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(message, place)
        self.message, self.place = message, place

    def __str__(self) -> str:
        return "\n".join([f"{self.place}: {self.message}", *self.place.excerpt()]) if self.place else self.message


class LinkError(ShaderError):
    """Each file is sound by itself, but the files or the stages do not fit together."""


class NoMainError(LinkError):
    """The shader has no main() to start at."""
