"""What holds for a whole pass, as a Setup record: the viewport, the clears and the rules."""

import functools
from typing import NamedTuple

import numpy as np

from ..commands.passes import Area, Color, RenderPass
from ..commands.rules import MOST_SAMPLES, Rules
from ..commands.srgb import encoded
from ..compiler.records import Records, records_from_bytes, to_records
from ..stages.bindings import Setup
from .blocks import block_count, plane_length, tile_count


class Conditions(NamedTuple):
    """What a Setup is made from. Packing it once saves 1 to 4% of a frame."""

    size: tuple[int, int]
    viewport: Area
    rules: Rules
    depth_steps: int = 1
    depth_range: tuple[float, ...] = (0.0, 1.0)
    clear_color: Color | None = None
    clear_depth: float | None = None
    clear_stencil: int | None = None
    samples: int = 1
    resolves: bool = False
    is_srgb: bool = False


def conditions_of(render_pass: RenderPass, rules: Rules) -> Conditions:
    framebuffer, (colors, depth, stencil) = render_pass.framebuffer, render_pass.clears
    color, depth_buffer = framebuffer.plain_color, framebuffer.depth_stencil
    return Conditions(
        framebuffer.size,
        render_pass.area,
        rules,
        depth_buffer.image.format.steps[0] if depth_buffer else 1,
        render_pass.depth_range,
        colors[0] if color and colors else None,
        depth if depth_buffer else None,
        stencil if framebuffer.has_stencil else None,
        framebuffer.samples,
        framebuffer.resolve is not None,
        color is not None and color.image.format.is_srgb and framebuffer.encodes_srgb,
    )


def setup_of(conditions: Conditions) -> Records[Setup]:
    return records_from_bytes(Setup, [_packed(conditions)])


@functools.lru_cache(maxsize=128)
def _packed(given: Conditions) -> bytes:
    (target_width, target_height), (left, bottom, width, height) = given.size, given.viewport
    right, top = min(left + width, target_width) - 1, min(bottom + height, target_height) - 1
    (near, far), steps, clear_depth = given.depth_range, given.depth_steps, min(max(given.clear_depth or 0.0, 0), 1)
    clear_levels = np.nan_to_num(np.array(given.clear_color or (0, 0, 0, 0), np.float32)).clip(0, 1) * 255
    clear_levels = encoded(clear_levels) if given.is_srgb else np.rint(clear_levels)
    offsets = np.array(given.rules.sample_positions(given.samples)) / 16 - 0.5
    scissor = (max(left, 0), max(bottom, 0), right, top)
    setup = Setup(
        rules=given.rules,
        scale=np.array([width / 2, height / 2, (far - near) / 2]),
        offset=np.array([left + width / 2, bottom + height / 2, (far + near) / 2]),
        scissor=np.array(scissor if scissor[0] <= right and scissor[1] <= top else (0, 0, -1, -1)),
        whole_target=given.viewport == (0, 0, *given.size),
        tiles_x=tile_count(target_width),
        blocks_x=block_count(target_width),
        depth_steps=steps,
        depth_range=(min(near, far), max(near, far)),
        clears=np.array([each is not None for each in (given.clear_color, given.clear_depth, given.clear_stencil)]),
        clear_color=int(clear_levels.astype(np.uint8).view("<i4")[0]),
        clear_depth=round(clear_depth * steps) if steps > 1 else clear_depth,
        clear_stencil=given.clear_stencil or 0,
        samples=given.samples,
        sample_offsets=np.resize(offsets, (MOST_SAMPLES, 2)),
        sample_reach=int(np.abs(offsets).max() * 2**given.rules.subpixel_bits),
        plane=plane_length(given.size),
        resolves=given.resolves,
        is_srgb=given.is_srgb,
    )
    return to_records(Setup, [setup]).tobytes()
