"""The lexer: from text to lines of tokens."""

import functools
import re
from typing import NamedTuple

from ..errors import Place, ShaderError, SourceFile
from .pasting import without_paste_marks

NAME, NUMBER, SYMBOL, STRAY, END = "name", "number", "symbol", "stray", "end"

_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_TOKEN = re.compile(
    r"""(?P<name>[A-Za-z_]\w*)
      | (?P<number>0[xX]\w*|\.?[0-9](?:[eE][-+]|[\w.])*)
      | (?P<symbol><<=|>>=|\+\+|--|<<|>>|&&|\|\||\^\^|\#\#|[-+*/%<>=!&|^]=|[-+*/%<>=!&|^~?:;,.(){}\[\]\#])
      | (?P<stray>\S)""",
    re.VERBOSE | re.ASCII,
)


class Token(NamedTuple):
    kind: str
    text: str
    place: Place  # for one that a macro has made, that of the macro's use
    expanded_from: frozenset[str] = frozenset()  # these macros are not expanded in it again
    in_macro: Place | None = None  # where it stands in a #define, if it comes from one

    @property
    def written_at(self) -> Place:
        """The place of its very characters."""
        return self.in_macro or self.place


@functools.lru_cache(maxsize=256)
def plain_code(file: SourceFile) -> str:
    """Give a file's code, with no comments and without the marks that pasting has left in it."""
    return without_paste_marks(without_comments(file))


def without_comments(file: SourceFile) -> str:
    """Join continued lines and blank out the comments. All that is left keeps its line and its column."""

    def blanked(comment: re.Match[str]) -> str:
        if comment[0].startswith("/*") and (len(comment[0]) < 4 or not comment[0].endswith("*/")):
            before = comment.string[: comment.start()].split("\n")
            raise ShaderError("this comment never ends", Place(file, len(before), len(before[-1]) + 1))
        start = comment.string.rfind("\n", 0, comment.start()) + 1 if "\n" in comment[0] else comment.start()
        is_in_directive = comment.string[start : comment.start()].lstrip().startswith("#")
        spaces = re.sub(r"[^\n]", " ", comment[0])
        return spaces.replace("\n", "\\\n") if is_in_directive else spaces  # a directive goes on after a comment

    return _joined(_COMMENT.sub(blanked, _joined(file.text)))


def _joined(text: str) -> str:
    """Join each line that ends in a backslash to the next. Empty lines make up for those that have gone."""
    lines: list[str] = []
    parts: list[str] = []
    for line in text.split("\n"):
        if line.endswith("\\"):
            parts.append(line[:-1])
        else:
            lines += ["".join([*parts, line]), *[""] * len(parts)]
            parts = []
    return "\n".join([*lines, "".join(parts)] if parts else lines)


def comments_that_swallow_code(file: SourceFile) -> list[Place]:
    """Find each backslash at the end of a // comment that makes the next line, which looks like code, part of it."""
    places = []
    for comment in _COMMENT.finditer(file.text) if "\\\n" in file.text else ():
        if comment[0].startswith("//") and comment[0].endswith("\\"):
            line = file.text.count("\n", 0, comment.start()) + 1
            following = "".join(file.lines[line : line + 1]).strip()
            is_in_macro = file.lines[line - 1].lstrip().startswith("#") or file.lines[line - 2].endswith("\\")
            if following and not following.startswith("//") and not is_in_macro:
                places.append(Place(file, line, len(file.lines[line - 1])))
    return places


def tokens_of(line: str, file: SourceFile, number: int) -> list[Token]:
    return [
        Token(found.lastgroup or STRAY, found[0], Place(file, number, found.start() + 1))
        for found in _TOKEN.finditer(line)
    ]


def whole_number(token: Token) -> int | None:
    """Read a decimal, octal or hexadecimal integer, with or without its suffix. None if the token is none."""
    if not (found := re.fullmatch(r"(0[xX][0-9a-fA-F]+|0[0-7]*|[1-9][0-9]*)[uU]?", token.text)):
        return None
    digits = found[1]
    base = 16 if digits[1:2] in ("x", "X") else 8 if digits[0] == "0" else 10
    if len(digits) > 40 or (number := int(digits, base)) >= 2**32:
        raise ShaderError(f"{token.text[:40]} does not fit in 32 bits", token.place)
    return number
