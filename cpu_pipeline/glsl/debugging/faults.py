"""The ways in which a shader can use what GLSL leaves undefined, in plain words."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple


class Kind(StrEnum):
    DOMAIN = "domain"
    NOT_FINITE = "not-finite"
    UNINITIALIZED = "uninitialized"
    OUT_OF_BOUNDS = "out-of-bounds"
    DERIVATIVE = "derivative"
    ENDLESS = "endless"


class Misuse(NamedTuple):
    kind: Kind
    deed: str  # it follows "line 17"
    cure: str
    example: str = ""  # {0} to {2} are the numbers that were seen
    is_tolerated: bool = False  # nearly every card does what was meant


@dataclass(frozen=True)
class Fault:
    """One misuse on one line, however many instructions that line has."""

    misuse: Misuse
    file: str
    line: int


def not_finite(function: str) -> Misuse:
    """Word a built-in function's result that is not a number, though all its arguments are."""
    if function == "normalize":
        return Misuse(Kind.NOT_FINITE, "normalises a vector of length zero", "Test its length first.")
    if function == "inverse":
        return Misuse(Kind.NOT_FINITE, "inverts a singular matrix", "Test its determinant first.")
    if function == "mod":
        return Misuse(Kind.NOT_FINITE, "takes mod() by zero", "Test the divisor first.", "mod({0}, {1})")
    return Misuse(Kind.NOT_FINITE, f"gets NaN from {function}()", "Keep its arguments smaller.")


def overflow(example: str) -> Misuse:
    return Misuse(Kind.NOT_FINITE, "overflows to infinity", "A float ends at 3.4e38: clamp what grows.", example)


def derivative(function: str) -> Misuse:
    apart = "in a branch or a loop that its neighbouring pixels are not in"
    if function.startswith("texture"):
        cure = "Sample before the pixels part, or use textureLod() or textureGrad()."
        return Misuse(Kind.DERIVATIVE, f"lets {function}() pick a mip level {apart}", cure)
    return Misuse(Kind.DERIVATIVE, f"takes {function}() {apart}", "Take it before the pixels part.")


def unset(name: str) -> Misuse:
    return Misuse(Kind.UNINITIALIZED, f"reads '{name}' before it has a value", "Give it one where it is declared.")


def unset_output(name: str) -> Misuse:
    return Misuse(Kind.UNINITIALIZED, f"leaves the output '{name}' without a value", "Set all of it, on every path.")


NO_RETURN = Misuse(Kind.UNINITIALIZED, "ends a function without a value", "Return one on every path.")
DIVISION_BY_ZERO = Misuse(
    Kind.NOT_FINITE, "divides by zero", "Test the divisor, or keep it off zero, as max(x, 1e-6) does.", "{0} / {1}"
)
WHOLE_DIVISION_BY_ZERO = Misuse(Kind.DOMAIN, "divides an integer by zero", "Test the divisor first.", "{0} / {1}")
NEGATIVE_REMAINDER = Misuse(
    Kind.DOMAIN, "takes % of a negative number", "Add a multiple of the divisor first.", "{0} % {1}"
)
LONG_SHIFT = Misuse(Kind.DOMAIN, "shifts by less than 0 or more than 31 bits", "Mask the count with & 31.", "{1} bits")
NEGATIVE_TO_UINT = Misuse(Kind.DOMAIN, "turns a negative float into a uint", "Write uint(int(x)).", "uint({0})")
TOO_LARGE_FOR_INT = Misuse(Kind.DOMAIN, "turns too large a float into an integer", "Clamp it first.", "int({0})")
OUTSIDE_ARRAY = Misuse(
    Kind.OUT_OF_BOUNDS, "uses an index that is out of bounds", "Clamp it, or test it first.", "[{0}], of [0] to [{1}]"
)
OUTSIDE_TEXTURE = Misuse(
    Kind.OUT_OF_BOUNDS, "fetches a texel outside the texture", "Clamp to textureSize() - 1.", "texel ({0}, {1})"
)
ENDLESS_LOOP = Misuse(
    Kind.ENDLESS, "begins a loop that does not end", "Count its steps, and stop at a limit; never test floats with ==."
)
