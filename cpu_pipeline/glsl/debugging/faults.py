"""The ways in which a shader can use what GLSL leaves undefined: in plain words, and with what cards make of each.

The results are the whole of a fault's excuse. A picture that none of them gives is wrong, undefined or not.
"""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from .board import Choice, Substitute

LARGE = 1e18  # stands in for infinity: larger than any ordinary number, and yet it can be squared
LARGEST_INT = 2.0**31 - 128  # that a float can hold


class Kind(StrEnum):
    DOMAIN = "domain"
    NOT_FINITE = "not-finite"
    UNINITIALIZED = "uninitialized"
    OUT_OF_BOUNDS = "out-of-bounds"
    DERIVATIVE = "derivative"
    ENDLESS = "endless"
    PRECISION = "precision"


class Misuse(NamedTuple):
    kind: Kind
    deed: str  # it follows "line 17"
    cure: str
    example: str = ""  # {0} to {2} are the numbers that were seen
    results: tuple[Substitute, ...] = ()  # that a card may give instead of ours; the first is a finite one
    comfort: str = ""  # why it is only ever a note, if it is
    varies: bool = False  # one card may give each pixel another result, anywhere between those listed
    seldom: tuple[Substitute, ...] = ()  # results that are too rare for a finding, but may explain a picture


@dataclass(frozen=True)
class Fault:
    """One misuse on one line, however many instructions that line has."""

    misuse: Misuse
    file: str
    line: int


def values(*numbers: float) -> tuple[Substitute, ...]:
    return tuple(Substitute(Choice.VALUE, number) for number in numbers)


def repaired(*numbers: float) -> tuple[Substitute, ...]:
    return tuple(Substitute(Choice.REPAIRED, number) for number in numbers)


# The other ways of working a result out, which the check of each misuse names.
FIRST_WAY, SECOND_WAY = (Substitute(Choice.FIRST_WAY),), (Substitute(Choice.SECOND_WAY),)
GARBAGE = values(0.625, 1, math.nan, -1, 1e6)


def not_finite(function: str) -> Misuse:
    """Word a built-in function's result that is not a number, though all its arguments are."""
    kind, zero = Kind.NOT_FINITE, values(0)
    if function == "normalize":
        return Misuse(kind, "normalises a vector of length zero", "Test its length first.", results=zero)
    if function == "inverse":
        return Misuse(kind, "inverts a singular matrix", "Test its determinant first.", results=zero)
    if function == "mod":  # the first way gives the number itself
        return Misuse(kind, "takes mod() by zero", "Test the divisor first.", "mod({0}, {1})", zero + FIRST_WAY)
    return Misuse(kind, f"gets NaN from {function}()", "Keep its arguments smaller.", results=zero)


# This is never shown. It only asks for a closer look at its line.
SUSPECTED_OVERFLOW = Misuse(Kind.NOT_FINITE, "may overflow", "")


def overflow(example: str) -> Misuse:
    """A card may stop at a large number rather than go to infinity, but it keeps the sign."""
    cure = "A float ends at 3.4e38: clamp what grows."
    return Misuse(Kind.NOT_FINITE, "overflows to infinity", cure, example, FIRST_WAY)


def derivative(function: str, *, after_discard: bool) -> Misuse:
    if after_discard:
        when, before = "after a neighbouring pixel has been discarded", "before the discard"
    else:
        when, before = "in a branch or a loop that its neighbouring pixels are not in", "before the pixels part"
    if function.startswith("texture"):  # the results are the coordinates that those neighbours are left with
        deed, cure = (
            f"lets {function}() pick a mip level {when}",
            f"Sample {before}, or use textureLod() or textureGrad().",
        )
        return Misuse(Kind.DERIVATIVE, deed, cure, results=values(0.625, 0, 1, 1e6), varies=True)
    deed, cure = f"takes {function}() {when}", f"Take it {before}."
    return Misuse(Kind.DERIVATIVE, deed, cure, results=values(0, 1, -1, 0.3, 1e6), varies=True)


def unset(name: str) -> Misuse:
    deed, cure = f"reads '{name}' before it has a value", "Give it one where it is declared."
    return Misuse(Kind.UNINITIALIZED, deed, cure, results=GARBAGE)


def unset_output(name: str) -> Misuse:
    deed, cure = f"leaves the output '{name}' without a value", "Set all of it, on every path."
    return Misuse(Kind.UNINITIALIZED, deed, cure, results=GARBAGE)


def in_webgl(misuse: Misuse) -> Misuse:
    """Give the form that a missing value takes in one of Shadertoy's shaders."""
    return misuse._replace(results=(), comfort="WebGL makes it zero, and so do both paths, but OpenGL does not.")


NO_RETURN = Misuse(Kind.UNINITIALIZED, "ends a function without a value", "Return one on every path.", results=GARBAGE)
_KEEP_OFF_ZERO = "Test the divisor, or keep it off zero, as max(x, 1e-6) does."
# Cards give infinity here, or else a large number of the same sign, which is the first way. The zero's own sign may
# differ, and the second way has the other one.
DIVISION_BY_ZERO = Misuse(Kind.NOT_FINITE, "divides by zero", _KEEP_OFF_ZERO, "{0} / {1}", FIRST_WAY, seldom=SECOND_WAY)
# A compiler that sees the zero may work the quotient out itself, and Mesa's makes it zero.
DIVISION_BY_CONSTANT_ZERO = DIVISION_BY_ZERO._replace(results=FIRST_WAY + values(0))
# A compiler takes 0 / x for 0, and x / x for 1.
ZERO_BY_ZERO = Misuse(Kind.NOT_FINITE, "divides zero by zero", _KEEP_OFF_ZERO, "{0} / {1}", values(0, 1))
WHOLE_DIVISION_BY_ZERO = Misuse(
    Kind.DOMAIN, "divides an integer by zero", "Test the divisor first.", "{0} / {1}", values(0, -1, LARGEST_INT)
)
# The first way gives the sign of the divisor, and the second takes both numbers as unsigned.
NEGATIVE_REMAINDER = Misuse(
    Kind.DOMAIN,
    "takes % of a negative number",
    "Add a multiple of the divisor first.",
    "{0} % {1}",
    FIRST_WAY + SECOND_WAY,
)
# The first way shifts in the other direction for a negative count, as ARM's vector units do.
LONG_SHIFT = Misuse(
    Kind.DOMAIN,
    "shifts by less than 0 or more than 31 bits",
    "Mask the count with & 31.",
    "{1} bits",
    values(0, -1) + FIRST_WAY,
)
NEGATIVE_TO_UINT = Misuse(
    Kind.DOMAIN, "turns a negative float into a uint", "Write uint(int(x)).", "uint({0})", values(0)
)
# The first way stops at the nearest integer that there is.
TOO_LARGE_FOR_INT = Misuse(
    Kind.DOMAIN, "turns too large a float into an integer", "Clamp it first.", "int({0})", FIRST_WAY + values(0)
)
# A card gives zero, or the first or the last element, and may drop a write.
OUTSIDE_ARRAY = Misuse(
    Kind.OUT_OF_BOUNDS,
    "uses an index that is out of bounds",
    "Clamp it, or test it first.",
    "[{0}], of [0] to [{1}]",
    values(0) + repaired(0, 1e6),
)
# The first way gives the nearest texel, and the second gives opaque black.
OUTSIDE_TEXTURE = Misuse(
    Kind.OUT_OF_BOUNDS,
    "fetches a texel outside the texture",
    "Clamp to textureSize() - 1.",
    "texel ({0}, {1})",
    FIRST_WAY + SECOND_WAY,
)
_FIND_ORIGIN = "Find where that comes from."
COORDINATES_NOT_FINITE = Misuse(
    Kind.NOT_FINITE,
    "samples a texture at a place or a level that comes to NaN or infinity",
    _FIND_ORIGIN,
    results=values(0.625, 0, 1),
    varies=True,
)
POSITION_NOT_FINITE = Misuse(
    Kind.NOT_FINITE, "gives a vertex a position that is NaN or infinite", _FIND_ORIGIN, results=values(0)
)
ENDLESS_LOOP = Misuse(
    Kind.ENDLESS, "begins a loop that does not end", "Count its steps, and stop at a limit; never test floats with ==."
)
TOO_SHORT = Misuse(
    Kind.PRECISION,
    "has a mediump or lowp value that 16 bits cannot hold, and a phone gives it no more",
    "Make it highp, or keep its numbers small.",
    results=FIRST_WAY,
)
