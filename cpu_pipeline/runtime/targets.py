"""Finds a framebuffer's images in memory, as the stages draw into them."""

import numpy as np

from ..commands.formats import MANTISSA_BITS, Number
from ..commands.images import Slice
from ..commands.passes import Framebuffer, RenderPass
from ..commands.rules import Rules
from ..compiler.arrays import Array
from ..compiler.records import to_records
from ..stages.layout import Output, Target
from .allocation import address_in, aligned
from .blocks import plane_length, tile_count
from .encoding import as_texels
from .memory import Memory

NO_WORDS = np.empty(0, np.int32)
NO_OUTPUT = Output(0, 0, 0, 0, 0, np.zeros(4), np.zeros(4))


def target_of(framebuffer: Framebuffer, memory: Memory) -> Target:
    width, height = framebuffer.size

    def buffer(part: Slice | None, word: int = 0) -> tuple[Array, Array]:
        """Give one word's planes, and their table of cleared tiles."""
        if part is None:
            return NO_WORDS, np.full(tile_count(width) * tile_count(height), np.nan)
        stored, place = memory.stored(part.image), (part.level, part.layer or 0, word)
        return stored.lanes(*place), stored.cleared(*place)

    for image in framebuffer.images:
        memory.stored(image).mark_changed()
    parts = (
        buffer(framebuffer.plain_color),
        buffer(framebuffer.depth_stencil),
        buffer(framebuffer.depth_stencil if framebuffer.has_stencil else None, word=1),
        buffer(framebuffer.resolve),
    )
    color, depth, stencil, resolved = (planes for planes, _ in parts)
    if not framebuffer.depth_stencil:  # the depth test then always passes, but it still reads
        depth = aligned((plane_length(framebuffer.size) * framebuffer.samples,), np.int32)
    outputs = [_output(each, framebuffer.encodes_srgb, memory) if each else NO_OUTPUT for each in framebuffer.colors]
    cleared = parts[0][1], parts[1][1], parts[2][1], parts[3][1]
    return Target(color, depth.view(np.float32), stencil, resolved, cleared, to_records(Output, outputs))


def _output(part: Slice, encodes_srgb: bool, memory: Memory) -> Output:
    image_format = part.image.format
    bits = [MANTISSA_BITS[each] if image_format.number == Number.FLOAT else each for each in image_format.bits]
    return Output(
        address=address_in(memory.stored(part.image).lanes(part.level, part.layer or 0, 0)),
        number=image_format.number,
        channels=image_format.channels,
        is_bytes=image_format.is_bytes,
        is_srgb=image_format.is_srgb and encodes_srgb,
        bits=np.resize(bits, 4),
        steps=np.resize(image_format.steps, 4),
    )


def clear_other_colors(render_pass: RenderPass, memory: Memory, rules: Rules) -> None:
    """Begin a pass whose framebuffer has no plain colour. The tiles clear only that, the depth and the stencil."""
    framebuffer, (left, bottom, width, height) = render_pass.framebuffer, render_pass.area
    right, top = min(left + width, framebuffer.size[0]), min(bottom + height, framebuffer.size[1])
    left, bottom = max(left, 0), max(bottom, 0)
    for drawn in filter(None, framebuffer.colors):
        memory.stored(drawn.image).forget_contents()
    for part, color in zip(framebuffer.colors, render_pass.clears.colors, strict=False):
        if part and color is not None and left < right and bottom < top:
            texel = as_texels(np.array(color), part.image.format, rules.truncated_floats, framebuffer.encodes_srgb)
            memory.stored(part.image).fill(
                part.level, (left, bottom, part.layer or 0), (right - left, top - bottom), texel
            )
