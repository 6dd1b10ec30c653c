"""The last stage, for any number of colours of any format.

Four bytes share one word. Any other format has a word for each channel, which is rounded to what the format can hold.
"""

import math

from ..commands.formats import Number
from ..commands.rules import Rules
from ..commands.state import Blend, State
from ..compiler.arrays import Array
from ..compiler.kernel import kernel, large_kernel, rare_unit
from ..compiler.lanes import (
    ANY_LENGTH,
    Lanes,
    Vec,
    bits_float,
    float_bits,
    floor,
    load,
    rint,
    select,
    splat,
    stack,
    store_where,
    unpack_mask,
    vec,
    words_at,
)
from ..compiler.records import Records
from ..compiler.vectors import clamp, load4, maximum, minimum, rgba, saturate
from .bindings import Setup
from .blend import Blending, blended
from .layout import Output
from .merge import in_levels, stored_levels, to_stored
from .shaders import OUT_COLOR, Block, ShaderCall

EXPONENT_BITS = 0x7F800000
SMALLEST_EXPONENT = (127 - 14) << 23  # of a float with 16 bits or fewer; its largest is 15


@large_kernel
def blended_apart(blend: Blend, colors: Blending) -> Vec:
    """Blend the colour by one function, and the alpha by another."""
    color = blended(blend.of_color, colors)
    return rgba(color, blended(blend.of_alpha, colors)[3]) if blend.alpha else color


@kernel
def small_float(x: Lanes, mantissa: int, is_truncated: int) -> Lanes:
    """Round to a float with a 5-bit exponent. Only the half, with its 10 bits of mantissa, has a sign."""
    size = abs(x) if mantissa == 10 else select(x < 0.0, 0.0, abs(x))
    step = bits_float(maximum(float_bits(size) & EXPONENT_BITS, SMALLEST_EXPONENT) - (mantissa << 23))
    rounded = (floor(size / step) if is_truncated else rint(size / step)) * step
    largest = 65536.0 - (1 << 15 >> mantissa)
    rounded = select(rounded > largest, largest if is_truncated else math.inf, rounded)
    rounded = select(size < math.inf, rounded, size)
    return select(x < 0.0, -rounded, rounded) if mantissa == 10 else rounded


@kernel
def stored_channel(output: Output, rules: Rules, channel: int, value: Lanes) -> Lanes:
    """Give the word that holds the nearest number which a channel can hold."""
    bits, word = output.bits[channel], float_bits(value)
    if output.number == Number.UNORM or output.number == Number.SNORM:
        value = clamp(select(value == value, value, 0.0), lowest_of(output), 1.0)
        return float_bits(rint(value * output.steps[channel]) / output.steps[channel])
    if output.number == Number.FLOAT:
        return word if bits == 23 else float_bits(small_float(value, bits, rules.truncated_floats))
    if bits == 32:
        return word
    if output.number == Number.INT:
        return clamp(word, -(1 << bits - 1), (1 << bits - 1) - 1)
    return select(word < 0, (1 << bits) - 1, minimum(word, (1 << bits) - 1))  # without a sign, a negative word is huge


@kernel
def lowest_of(output: Output) -> float:
    return -1.0 if output.number == Number.SNORM else 0.0


@kernel
def as_blended(output: Output, color: Vec) -> Vec:
    """A colour is clamped before it is blended, unless the buffer holds floats."""
    return color if output.number == Number.FLOAT else clamp(color, lowest_of(output), 1.0)


@kernel
def stored_floats(output: Output, words: Array, start: int, next_channel: int) -> Vec:
    green = bits_float(load(words, start + next_channel)) if output.channels > 1 else splat(0.0)
    blue = bits_float(load(words, start + 2 * next_channel)) if output.channels > 2 else splat(0.0)
    alpha = bits_float(load(words, start + 3 * next_channel)) if output.channels > 3 else splat(1.0)
    return stack(bits_float(load(words, start)), green, blue, alpha)


@kernel
def merge_words(
    setup: Setup,
    blend: Blend,
    output: Output,
    start: int,
    color: Vec,
    second: Vec,
    is_blended: bool,
    channels: int,
    mask: int,
) -> None:
    words, next_channel = words_at(output.address, ANY_LENGTH), setup.samples * setup.plane
    if is_blended and output.number <= Number.FLOAT:
        stored, constant = stored_floats(output, words, start, next_channel), as_blended(output, vec(blend.constant))
        color = blended_apart(
            blend, Blending(as_blended(output, color), as_blended(output, second), stored, constant, 1.0, False)
        )
    for channel in range(output.channels):
        if channels >> channel & 1:
            word = stored_channel(output, setup.rules, channel, color[channel])
            store_where(unpack_mask(mask), words, start + channel * next_channel, word)


@kernel
def merge_bytes(
    setup: Setup,
    blend: Blend,
    output: Output,
    start: int,
    color: Vec,
    second: Vec,
    is_blended: bool,
    channels: int,
    mask: int,
) -> None:
    words, levels = words_at(output.address, ANY_LENGTH), saturate(color) * 255.0
    if is_blended:
        stored = stored_levels(output.is_srgb, words, start)
        colors = in_levels(blend, setup.rules, output.is_srgb, levels, saturate(second) * 255.0, stored)
        levels = clamp(blended_apart(blend, colors), 0.0, 255.0)
    written = 0
    for channel in range(output.channels):
        if channels >> channel & 1:
            written |= 255 << 8 * channel if channel < 3 else -1 << 24
    old = load(words, start)
    store_where(unpack_mask(mask), words, start, old ^ ((old ^ to_stored(output.is_srgb, levels)) & written))


@rare_unit
def merge_outputs(
    call: ShaderCall, state: State, outputs: Records[Output], block: Block, start: int, mask: int
) -> None:
    """Merge each of a block's colours into its buffer, at one sample."""
    second = load4(block.varyings, OUT_COLOR + 4, 0)  # a shader with a second source has only one other output
    for index in range(len(outputs)):
        output, color = outputs[index], load4(block.varyings, OUT_COLOR + 4 * index, 0)
        is_blended, channels = state.blend.enabled != 0 and state.blend.outputs >> index & 1 != 0, state.channels[index]
        if not (output.address and call.binding.outputs >> index & 1):
            continue
        if output.is_bytes:
            merge_bytes(call.setup, state.blend, output, start, color, second, is_blended, channels, mask)
        else:
            merge_words(call.setup, state.blend, output, start, color, second, is_blended, channels, mask)
