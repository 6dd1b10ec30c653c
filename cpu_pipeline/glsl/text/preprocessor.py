"""The preprocessor. Beside our tokens it makes the text for the driver, in which only the includes are filled in."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import MOST_BYTES, MOST_INCLUDE_DEPTH, MOST_LINES_READ, MOST_TOKENS, Place, ShaderError, SourceFile
from .conditions import evaluate
from .extensions import EXTENSIONS, LATER_EXTENSIONS
from .macros import Macros
from .tokens import NAME, Token, tokens_of, whole_number

# Given the name in an #include and the place of that line, it gives the file or raises a ShaderError.
Includer = Callable[[str, Place], SourceFile]
INCLUDE = re.compile(r"""\s*\#\s*(?:pragma\s+)?include\s*["<]([^">]*)[">]""")


class DriverLine(NamedTuple):
    text: str
    file: SourceFile | None = None  # with the number, where it comes from
    number: int = 0


@dataclass
class Conditional:
    place: Place
    is_active: bool
    was_taken: bool  # one of its branches was, or the whole lies in text that is skipped
    has_else: bool = False


class Preprocessor:
    """Reads files one after the other, as one shader. `code_of` gives a file's text in GLSL 3.30, without comments."""

    def __init__(self, include: Includer, code_of: Callable[[SourceFile], str], files: list[SourceFile]) -> None:
        self._include, self._code_of = include, code_of
        self.macros = Macros()
        self.tokens: list[Token] = []
        self.driver_lines: list[DriverLine] = []
        self.files = files  # of the whole stage, in the order of their numbers in the driver's messages
        self._once: set[SourceFile] = set()
        self._lines: dict[SourceFile, list[str]] = {}
        self._idle: dict[SourceFile, int] = {}  # files that added nothing, each with the macros' count of changes then
        self._characters = self._lines_read = 0

    def read(self, file: SourceFile, depth: int = 0) -> None:
        if file not in self._lines:
            self._count_characters(file)
            self._lines[file] = self._code_of(file).split("\n")
        self._lines_read += len(self._lines[file])
        if self._lines_read > MOST_LINES_READ:
            raise ShaderError(f"{file.name}: the includes add up to more than {MOST_LINES_READ:,} lines")
        if file not in self.files:
            self.files.append(file)
        conditionals: list[Conditional] = []
        pending: list[Token] = []  # the use of a macro may span lines
        self._resume(file, 1)
        for number, line in enumerate(self._lines[file], start=1):
            is_active = not conditionals or conditionals[-1].is_active
            if not line.lstrip().startswith("#"):
                pending += tokens_of(line, file, number) if is_active else ()
                self.driver_lines.append(DriverLine(line, file, number))
                continue
            self._emit(pending)
            self._directive(line, tokens_of(line, file, number), conditionals, depth)
        self._emit(pending)
        if conditionals:
            raise ShaderError("this #if has no #endif", conditionals[-1].place)

    def _count_characters(self, file: SourceFile) -> None:
        self._characters += len(file.text) + 1
        if self._characters > MOST_BYTES:
            raise ShaderError(f"{file.name}: a shader with its includes may have at most {MOST_BYTES:,} characters")

    def _resume(self, file: SourceFile, line: int) -> None:
        self.macros.line_shift, self.macros.file_number = 0, self.files.index(file)
        self.driver_lines.append(DriverLine(f"#line {line} {self.macros.file_number}"))

    def _emit(self, pending: list[Token]) -> None:
        self.tokens += self.macros.expand(pending)
        if len(self.tokens) > MOST_TOKENS:
            raise ShaderError(f"a shader may have at most {MOST_TOKENS:,} tokens", self.tokens[-1].place)
        pending.clear()

    def _directive(self, line: str, tokens: list[Token], conditionals: list[Conditional], depth: int) -> None:
        place, name, rest = tokens[0].place, tokens[1].text if len(tokens) > 1 else "", tokens[2:]
        is_active = not conditionals or conditionals[-1].is_active
        included = INCLUDE.match(line)
        is_ours = included or name in ("version", "extension", "pragma", "include")
        self.driver_lines.append(DriverLine("" if is_ours else line, place.file, place.line))
        if name in ("if", "ifdef", "ifndef", "elif", "else", "endif"):
            self._branch(name, rest, place, conditionals)
        elif not is_active:
            return
        elif included:
            self._read_included(included[1], place, depth)
        elif name in ("define", "undef"):
            if not rest or rest[0].kind != NAME or rest[0].text in ("defined", "__LINE__", "__FILE__"):
                raise ShaderError(f"#{name} needs the name of a macro", place)
            if name == "define":
                self.macros.define(rest[0], rest[1:])
            else:
                self.macros.undefine(rest[0].text)
        else:
            self._remark(name, rest, place)

    def _branch(self, name: str, rest: list[Token], place: Place, conditionals: list[Conditional]) -> None:
        if name.startswith("if"):
            is_skipped = bool(conditionals) and not conditionals[-1].is_active
            conditionals.append(Conditional(place, is_active=False, was_taken=is_skipped))
        elif not conditionals or (conditionals[-1].has_else and name != "endif"):
            raise ShaderError(f"this #{name} has no #if to belong to", place)
        if name == "endif":
            conditionals.pop()
            return
        last = conditionals[-1]
        last.is_active = not last.was_taken and self._holds(name, rest, place)
        last.was_taken, last.has_else = last.was_taken or last.is_active, name == "else"

    def _holds(self, name: str, rest: list[Token], place: Place) -> bool:
        if name in ("ifdef", "ifndef"):
            return bool(evaluate([Token(NAME, "defined", place), *rest[:1]], self.macros, place)) == (name == "ifdef")
        return name == "else" or bool(evaluate(rest, self.macros, place))

    def _read_included(self, name: str, place: Place, depth: int) -> None:
        if depth >= MOST_INCLUDE_DEPTH:
            raise ShaderError(
                f"includes are nested more than {MOST_INCLUDE_DEPTH} deep: does one include itself?", place
            )
        file = self._include(name, place)
        if file in self._once or self._idle.get(file) == self.macros.changes:
            return
        tokens, changes, lines = len(self.tokens), self.macros.changes, len(self.driver_lines)
        was_read = file in self._lines
        self.read(file, depth + 1)
        if was_read and (len(self.tokens), self.macros.changes) == (tokens, changes):
            # Its guard has kept all of it out, so it does not count again, and the driver need not read it again.
            self._idle[file] = changes
            del self.driver_lines[lines:]
            self.macros.file_number = self.files.index(place.file)
            return
        if was_read:
            self._count_characters(file)
        self._resume(place.file, place.line + 1)

    def _remark(self, name: str, rest: list[Token], place: Place) -> None:
        """Carry out a directive that adds no text."""
        words = [token.text.replace("RT_", "GL_", 1) for token in rest]
        if name == "error":
            raise ShaderError(place.file.lines[place.line - 1].strip(), place)
        if name == "pragma" and words == ["once"]:
            self._once.add(place.file)
        elif name == "extension":
            if len(words) != 3 or words[2] not in ("require", "enable", "warn", "disable"):
                raise ShaderError("write: #extension NAME : enable", place)
            if words[2] == "require" and words[0] not in (*EXTENSIONS, *LATER_EXTENSIONS):
                raise ShaderError(f"the extension {words[0]} is not supported", place)
        elif name == "line":
            numbers = [whole_number(token) for token in self.macros.expand(rest)]
            if not numbers or None in numbers:
                raise ShaderError("#line needs a number", place)
            self.macros.line_shift = (numbers[0] or 0) - place.line - 1
            self.macros.file_number = numbers[1] or 0 if numbers[1:] else self.macros.file_number
        elif name == "version" and self.tokens and self.tokens[-1].place.file == place.file:
            raise ShaderError("#version has to come before all the code", place)
        elif name not in ("", "version", "pragma"):
            hint = ': write #include "file.glsl"' if name == "include" else ""
            raise ShaderError(f"#{name} is no directive that can stand like this{hint}", place)
