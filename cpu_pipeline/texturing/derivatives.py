"""Derivatives: how a value changes from a pixel to its neighbours in the same 2x2 quad."""

from ..commands.rules import Rules
from ..compiler.kernel import kernel
from ..compiler.lanes import Lanes, lane_index, shuffle


@kernel
def across_quad(x: Lanes, pixel: int) -> Lanes:
    """The value at one of a quad's four pixels, in all of them."""
    first = lane_index() & 0b1010
    in_row = shuffle(x, first + 1) if pixel & 1 else shuffle(x, first)
    in_upper_row = shuffle(x, first + 5) if pixel & 1 else shuffle(x, first + 4)
    return in_upper_row if pixel & 2 else in_row


@kernel
def ddx(x: Lanes, rules: Rules) -> Lanes:
    """The change to the right, within each 2x2 quad. A driver may take one row's for both."""
    first = lane_index() & 0b1110
    change = shuffle(x, first + 1) - shuffle(x, first)
    return change if rules.quad_pixel < 0 else across_quad(change, rules.quad_pixel)


@kernel
def ddy(x: Lanes, rules: Rules) -> Lanes:
    """The change upwards, within each 2x2 quad. A driver may take one column's for both."""
    first = lane_index() & 0b1011
    change = shuffle(x, first + 4) - shuffle(x, first)
    return change if rules.quad_pixel < 0 else across_quad(change, rules.quad_pixel)
