"""The last stage: blend a block's colours into the 8-bit colour buffer."""

from ..classic.shaders.uniforms import Setup
from ..commands.rules import Rules
from ..commands.state import Blend, Equation, Factor
from ..compiler.arrays import Array
from ..compiler.kernel import kernel
from ..compiler.lanes import Lanes, Vec, load, rint, stack, store_where, to_int, unpack_mask, vec
from ..compiler.vectors import clamp, maximum, minimum, saturate
from ..texturing.rgba8 import unpack_color
from ..texturing.srgb import to_display, to_linear


@kernel
def pack_color(levels: Vec) -> Lanes:
    whole = to_int(rint(levels))
    return whole[0] | (whole[1] << 8) | (whole[2] << 16) | (whole[3] << 24)


@kernel
def _alpha(color: Vec) -> Vec:
    return stack(color[3], color[3], color[3], color[3])


@kernel
def blend_factor(factor: int, source: Vec, destination: Vec, constant: Vec) -> Vec:
    """The value of one of OpenGL's blend factors, in levels from 0 to 255."""
    kind = factor & ~1
    if kind == Factor.SRC_ALPHA:
        value = _alpha(source)
    elif kind == Factor.ZERO:
        value = stack(0.0, 0.0, 0.0, 0.0)
    elif kind == Factor.SRC_COLOR:
        value = source
    elif kind == Factor.DST_COLOR:
        value = destination
    elif kind == Factor.DST_ALPHA:
        value = _alpha(destination)
    elif kind == Factor.CONSTANT_COLOR:
        value = constant
    elif kind == Factor.CONSTANT_ALPHA:
        value = _alpha(constant)
    else:
        room = minimum(source[3], 255.0 - destination[3])
        value = stack(room, room, room, 255.0)
    return 255.0 - value if factor & 1 else value


@kernel
def weighted(rules: Rules, color: Vec, factor: Vec) -> Vec:
    product = color * factor * (1.0 / 255.0)
    return rint(product) if rules.blend_in_bytes else product


@kernel
def over(rules: Rules, source: Vec, destination: Vec) -> Vec:
    """The usual blend: the source covers the destination by the share that its alpha says."""
    return minimum(weighted(rules, source, source[3]) + weighted(rules, destination, 255.0 - source[3]), 255.0)


@kernel
def blended(blend: Blend, rules: Rules, source: Vec, destination: Vec) -> Vec:
    """OpenGL's blend equation, in levels from 0 to 255."""
    if blend.equation == Equation.MIN:
        return minimum(source, destination)
    if blend.equation == Equation.MAX:
        return maximum(source, destination)
    if rules.blend_in_bytes:
        source = rint(source)
    is_sum = blend.equation == Equation.ADD
    if is_sum and blend.source == Factor.SRC_ALPHA and blend.destination == Factor.ONE_MINUS_SRC_ALPHA:
        return over(rules, source, destination)

    constant = rint(vec(blend.constant) * 255.0) if rules.blend_in_bytes else vec(blend.constant) * 255.0
    new = weighted(rules, source, blend_factor(blend.source, source, destination, constant))
    old = weighted(rules, destination, blend_factor(blend.destination, source, destination, constant))
    if is_sum:
        return minimum(new + old, 255.0)
    return clamp(new - old if blend.equation == Equation.SUBTRACT else old - new, 0.0, 255.0)


@kernel
def stored_levels(setup: Setup, buffer: Array, start: int) -> Vec:
    levels = unpack_color(load(buffer, start))
    return to_linear(levels) if setup.is_srgb else levels


@kernel
def to_stored(setup: Setup, levels: Vec) -> Lanes:
    return pack_color(to_display(levels) if setup.is_srgb else levels)


@kernel
def merge_color(blend: Blend, setup: Setup, buffer: Array, start: int, color: Vec, mask: int) -> None:
    levels = saturate(color) * 255.0
    if blend.enabled:
        levels = blended(blend, setup.rules, levels, stored_levels(setup, buffer, start))
    store_where(unpack_mask(mask), buffer, start, to_stored(setup, levels))
