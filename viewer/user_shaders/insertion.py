"""Finds the statements in a shader's text, and puts more text around them. No line changes its number."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from cpu_pipeline.glsl.errors import Place, SourceFile
from cpu_pipeline.glsl.parsing import syntax
from cpu_pipeline.glsl.shader import Shader, Source
from cpu_pipeline.glsl.text.tokens import plain_code


@dataclass(frozen=True, eq=False)
class Spot:
    """A statement that the user has written out, rather than through a macro."""

    statement: syntax.Statement
    start: Place
    end: Place
    needs_braces: bool  # it is the whole body of an if or a loop

    @property
    def is_simple(self) -> bool:
        return isinstance(self.statement, syntax.Evaluation | syntax.Declaration)

    @property
    def keyword(self) -> str:
        return self.statement.keyword if isinstance(self.statement, syntax.Jump) else ""


def spots_in(statement: syntax.Statement | None, needs_braces: bool = False) -> Iterator[Spot]:
    """List a statement and those inside it, in the order of the text. A block counts only by what it holds."""
    is_step = not isinstance(statement, syntax.Block | syntax.DefaultPrecision)
    if statement and statement.end and statement.place.file.is_users and is_step:
        yield Spot(statement, statement.place, statement.end, needs_braces)
    match statement:
        case syntax.Block(statements=inner) | syntax.Switch(body=inner):
            for each in inner:
                yield from spots_in(each)
        case syntax.If():
            yield from spots_in(statement.then, needs_braces=True)
            yield from spots_in(statement.otherwise, needs_braces=True)
        case syntax.Loop():
            yield from spots_in(statement.body, needs_braces=True)


def spots_of(shader: Shader) -> list[Spot]:
    return [spot for function in shader.functions for spot in spots_in(function.body)]


class Insertions:
    """Text to put in. A statement has to be dealt with before those inside it."""

    def __init__(self) -> None:
        self._texts: dict[SourceFile, dict[tuple[int, int], str]] = defaultdict(lambda: defaultdict(str))
        self._removed: dict[tuple[SourceFile, int, int], int] = {}

    def around(self, spot: Spot, before: str = "", after: str = "") -> None:
        opening, closing = ("{ ", " }") if spot.needs_braces else ("", "")
        self._texts[spot.start.file][spot.start.line, spot.start.column - 1] += f"{opening}{before} "
        texts, end = self._texts[spot.end.file], (spot.end.line, spot.end.column)
        texts[end] = f" {after}{closing}" + texts[end]

    def around_returned(self, spot: Spot, before: str, after: str) -> None:
        texts = self._texts[spot.start.file]
        texts[spot.start.line, spot.start.column - 1 + len("return")] += f" {before}"
        texts[spot.end.line, spot.end.column - 1] += after

    def remove_keyword(self, spot: Spot) -> None:
        self._removed[spot.start.file, spot.start.line, spot.start.column - 1] = len(spot.keyword)

    def applied(self, source: Source) -> Source:
        return source.with_files({file: self._changed(file) for file in self._texts})

    def _changed(self, file: SourceFile) -> SourceFile:
        lines = plain_code(file).split("\n")
        for (line, column), text in sorted(self._texts[file].items(), reverse=True):
            rest = column + self._removed.get((file, line, column), 0)
            lines[line - 1] = lines[line - 1][:column] + text + lines[line - 1][rest:]
        return SourceFile(file.name, "\n".join(lines))
