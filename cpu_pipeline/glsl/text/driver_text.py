"""Makes the text that the driver compiles: the user's own lines, with a few edits that let every driver take them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ..errors import Place, SourceFile
from .extensions import LATER_EXTENSIONS
from .preprocessor import DriverLine
from .tokens import Token

# AMD's driver refuses these in GLSL 3.30, where they mean nothing anyway.
_SAMPLER_PRECISION = re.compile(r"\bprecision\s+\w+\s+[iu]?sampler\w+\s*;|\b(?:high|medium|low)p(?=[ \t]+[iu]?sampler)")
# Such characters are left only where an #if skips them. A driver may stumble over them even there.
_FOREIGN = re.compile(r"""[^\t\n -~]|[$@`'"\\]""")
# Khronos's compiler drops a sign that follows a macro's name with no space between.
_TOUCHING_MACRO_NAME = re.compile(r"^[ \t]*#[ \t]*define[ \t]+\w+(?=[^\w\s(])", re.MULTILINE)
_LAYOUT = re.compile(r"\blayout\s*\(([^()]*)\)")


class Edit(NamedTuple):
    """Text to put in the place of one token."""

    token: Token
    text: str


def agreed(edits: Iterable[Edit], tokens: Sequence[Token]) -> dict[Place, Edit]:
    """Pick the edits that can be made. A token in a macro stands for every use, so all of those must want the same."""
    wanted: dict[Place, list[Edit]] = defaultdict(list)
    for edit in edits:
        wanted[edit.token.written_at].append(edit)
    uses = (
        Counter(token.written_at for token in tokens if token.text in ";,{}" or token.expanded_from) if wanted else {}
    )
    return {
        place: same[0]
        for place, same in wanted.items()
        if uses.get(place, 1) <= len(same) and len({each.text for each in same}) == 1
    }


def edited_text(lines: Sequence[DriverLine], edits: Mapping[Place, Edit]) -> str:
    by_line: dict[tuple[SourceFile | None, int], list[Place]] = defaultdict(list)
    for place in sorted(edits, key=lambda each: -each.column):
        by_line[place.file, place.line].append(place)
    texts = []
    for text, file, number in lines:
        for place in by_line.get((file, number), ()):
            start = place.column - 1
            text = text[:start] + edits[place].text + text[start + len(edits[place].token.text) :]
        texts.append(text)
    text = _SAMPLER_PRECISION.sub(lambda found: re.sub(".", " ", found[0]), "\n".join(texts))
    return _FOREIGN.sub(" ", _TOUCHING_MACRO_NAME.sub(r"\g<0> ", text))


def with_standard_blocks(text: str) -> str:
    """Ask for the layout std140 in place of the two that each driver may choose for itself."""
    return _LAYOUT.sub(lambda layout: re.sub(r"\b(shared|packed)\b", "std140", layout[0]), text)


def for_driver_of(version: int, text: str) -> str:
    """Fit a text to a driver whose GLSL stops at this version, as Apple's does at 4.10.

    The executor gives each sampler, block and uniform its place itself, so the text need not.
    """
    heading, _, rest = text.partition("\n")
    wanted = int(heading.split()[1])
    if wanted <= version:
        return text
    extensions = [
        f"#extension {name} : enable" for name, since in LATER_EXTENSIONS.items() if version < since <= wanted
    ]
    return "\n".join([f"#version {version} core", *extensions, _LAYOUT.sub(_without_places, rest)])


def _without_places(layout: re.Match[str]) -> str:
    words = {"binding"}
    if re.match(r"[\w\s]*\buniform\b", layout.string[layout.end() :][:100]):
        words.add("location")
    kept = [item for item in layout[1].split(",") if item.partition("=")[0].strip() not in words]
    text = f"layout({','.join(kept)})" if kept else ""
    return text.ljust(len(layout[0])) + "\n" * (layout[0].count("\n") - text.count("\n"))


def with_constant_sampler_indices(text: str, lengths: Mapping[str, int]) -> str:
    """Turn `f(images[i])` into `(i == 0 ? f(images[0]) : f(images[1]))`, for the arrays of samplers that are named.

    Before GLSL 1.30 such an array could take a loop's counter as its index. GLSL 3.30 wants a constant.
    """
    for name, length in lengths.items():
        indexing = re.compile(rf"\b{name}\s*\[(?!\s*\d+\s*\])")
        start = 0
        while found := indexing.search(text, start):
            index_end, start = _closing(text, found.end()), found.end()
            call = _call_around(text, found.start())
            if not call or re.search(r"sampler\w+\s+$", text[: found.start()][-40:]):  # the latter declares it
                continue
            before, index = text[call.start : found.end()], text[found.end() : index_end]
            after = text[index_end : call.stop]
            choices = [f"int({index}) == {each} ? {before}{each}{after} : " for each in range(length - 1)]
            chain = f"({''.join(choices)}{before}{length - 1}{after})".replace("\n", " ")
            text, start = text[: call.start] + chain + "\n" * text[call].count("\n") + text[call.stop :], call.start
    return text


def _closing(text: str, start: int) -> int:
    """Find the bracket that closes the one before `start`."""
    depth = 1
    for position in range(start, len(text)):
        depth += (text[position] in "([") - (text[position] in ")]")
        if not depth:
            return position
    return len(text)


def _call_around(text: str, position: int) -> slice | None:
    """Find the innermost call that has this position among its arguments."""
    depth = 0
    for opening in range(position - 1, 0, -1):
        if text[opening] in ";{}":
            break
        depth += (text[opening] == ")") - (text[opening] == "(")
        if depth < 0 and (callee := re.search(r"\w+\s*$", text[max(opening - 100, 0) : opening])):
            is_statement = callee[0].strip() in ("if", "for", "while", "switch", "return")
            return None if is_statement else slice(opening - len(callee[0]), _closing(text, opening + 1) + 1)
        depth = max(depth, 0)
    return None
