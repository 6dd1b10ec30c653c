"""Mends what comes with code that is pasted from a web page, a chat or a PDF: odd spaces, dashes and fences."""

import re
import unicodedata
from collections.abc import Iterator

from ..errors import Place, ShaderWarning, SourceFile

_FENCE = re.compile(r"^[ \t]*(?:```+|~~~+)[\w+ ]*$", re.MULTILINE)
_INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"
# A long dash right after a name, with no operand to follow, was once two minus signs. That is left for an error.
_MARK = re.compile(rf"[^\S\x00-\x7f]|[{_INVISIBLE}\u2010\u2011\u2012\u2212\u201c\u201d]|\u2013(?!\s*[);])")
_ASCII_TWINS = {"\u2013": "--", "\u2014": "--", "\u00d7": "*", "\u2217": "*", "\u00b7": "*", "\u00f7": "/"}
_ASCII_TWINS |= {"\u2264": "<=", "\u2265": ">=", "\u2260": "!=", "\u2026": "...", "\u3002": "."}


def _replacement(character: str) -> str:
    if character in _INVISIBLE:
        return ""
    if character.isspace():
        return " "
    return "-" if character not in "\u201c\u201d" else '"'


def without_paste_marks(code: str) -> str:
    """Put plain characters in the place of their look-alikes, and blank out the fences of Markdown."""
    if "```" in code or "~~~" in code:
        code = _FENCE.sub("", code)
    return code if code.isascii() else _MARK.sub(lambda found: _replacement(found[0]), code)


def paste_warnings(file: SourceFile, code: str) -> Iterator[ShaderWarning]:
    """Name the first of each kind of thing that was mended in a file's code, which has no comments."""

    def place_of(found: re.Match[str]) -> Place:
        return Place(file, code.count("\n", 0, found.start()) + 1, found.start() - code.rfind("\n", 0, found.start()))

    if fence := _FENCE.search(code):
        yield ShaderWarning(f"the Markdown fence {fence[0].strip()} is no GLSL, and is left out", place_of(fence))
    first_of_each = {found[0]: found for found in reversed([*_MARK.finditer(code)])}
    for character, found in first_of_each.items():
        plain = _replacement(character)
        fate = {"": "is left out", " ": "is read as a space"}.get(plain, f"is read as {plain}")
        yield ShaderWarning(f"{_name_of(character)} is no GLSL, and {fate}", place_of(found))


def _name_of(character: str) -> str:
    name = unicodedata.name(character, "control character").lower()
    return f"the {name} (U+{ord(character):04X})"


def described(character: str) -> str:
    """Word the error for a character that GLSL has no use for."""
    if character == "\\":
        return "a backslash continues a line only if nothing follows it, not even a space"
    if character == "`":
        return "the backtick ` is no GLSL: is it what is left of a Markdown fence?"
    twin = _ASCII_TWINS.get(character) or unicodedata.normalize("NFKC", character)
    hint = f": did you mean {twin}?" if twin != character and twin.isascii() else ""
    return f"{_name_of(character)} cannot stand in GLSL, outside a comment{hint}"
