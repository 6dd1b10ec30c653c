"""What holds for a whole pass, as a Setup record: the viewport, the clears, the rules and the lighting."""

import dataclasses
import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..classic.frame import DepthFormat, Frame, Pass
from ..classic.shaders.uniforms import Setup
from ..classic.surface import Fog, Lighting
from ..commands.rules import MOST_SAMPLES, Rules
from ..commands.srgb import encoded
from ..compiler.kernel import address_of
from ..compiler.records import Records, records_from_bytes, to_records
from ..stages.layout import BLOCK, TILE


class _Steady(NamedTuple):
    """What a Setup is made from, but for what a moving camera changes. Packing it once saves 1 to 4% of a frame."""

    target: tuple[int, ...]
    viewport: tuple[int, ...]
    layer_size: int
    depth_format: DepthFormat
    depth_range: tuple[float, ...]
    clear_color: tuple[float, ...] | None
    clear_depth: float | None
    clear_stencil: bool
    ambient: tuple[float, ...]
    fog: Fog
    rules: Rules
    samples: int
    resolves: bool
    is_srgb: bool


def tile_count(pixels: int) -> int:
    return -(-pixels // TILE)


def block_count(pixels: int) -> int:
    return -(-pixels // BLOCK)


def plane_length(size: Sequence[int]) -> int:
    """The values in a buffer of this size, for one sample."""
    return block_count(size[0]) * block_count(size[1]) * BLOCK * BLOCK


def depth_steps(depth_format: DepthFormat) -> int:
    return max(2**depth_format - 1, 1)


def bind_setup(frame: Frame, render_pass: Pass, rules: Rules) -> Records[Setup]:
    to_picture, lighting, color = render_pass.depth_layer is None, render_pass.lighting, render_pass.clear_color
    steady = _Steady(
        target=tuple(frame.size) if to_picture else (frame.layer_size, frame.layer_size),
        viewport=tuple(frame.viewport_of(render_pass)),
        layer_size=frame.layer_size,
        depth_format=render_pass.depth_format,
        depth_range=tuple(render_pass.depth_range),
        clear_color=tuple(color) if to_picture and color is not None else None,
        clear_depth=render_pass.clear_depth,
        clear_stencil=to_picture and render_pass.clear_stencil,
        ambient=tuple(lighting.ambient),
        fog=lighting.fog,
        rules=rules,
        samples=frame.samples if to_picture else 1,
        resolves=frame.samples > 1 and render_pass.draws_picture,
        is_srgb=frame.is_srgb and render_pass.draws_picture,
    )
    setup = records_from_bytes(Setup, [_packed(steady)])
    setup["lighting"]["eye_to_world"] = lighting.eye_to_world
    return setup


@functools.lru_cache(maxsize=128)
def _packed(steady: _Steady) -> bytes:
    (target_width, target_height), (left, bottom, width, height) = steady.target, steady.viewport
    right, top = min(left + width, target_width) - 1, min(bottom + height, target_height) - 1
    (near, far), steps = steady.depth_range, depth_steps(steady.depth_format)
    (red, green, blue), clear_depth = steady.ambient, steady.clear_depth or 0.0
    clear_levels = np.array([*(steady.clear_color or (0, 0, 0)), 1], np.float32).clip(0, 1) * 255
    clear_levels = encoded(clear_levels) if steady.is_srgb else np.rint(clear_levels)
    offsets = np.array(steady.rules.sample_positions(steady.samples)) / 16 - 0.5
    setup = Setup(
        lighting=Lighting((red, green, blue), steady.fog),
        rules=dataclasses.replace(steady.rules, blend_in_bytes=False) if steady.is_srgb else steady.rules,
        scale=np.array([width / 2, height / 2, (far - near) / 2]),
        offset=np.array([left + width / 2, bottom + height / 2, (far + near) / 2]),
        scissor=np.array([max(left, 0), max(bottom, 0), right, top]),
        whole_target=steady.viewport == (0, 0, *steady.target),
        tiles_x=tile_count(target_width),
        blocks_x=block_count(target_width),
        depth_steps=steps,
        layer_size=steady.layer_size,
        layer_blocks_x=block_count(steady.layer_size),
        clears=np.array([steady.clear_color is not None, steady.clear_depth is not None, steady.clear_stencil]),
        clear_color=int(clear_levels.astype(np.uint8).view("<i4")[0]),
        clear_depth=round(clear_depth * steps) if steps > 1 else clear_depth,
        samples=steady.samples,
        sample_offsets=np.resize(offsets, (MOST_SAMPLES, 2)),
        sample_reach=int(np.abs(offsets).max() * 2**steady.rules.subpixel_bits),
        plane=plane_length(steady.target),
        resolves=steady.resolves,
        is_srgb=steady.is_srgb,
    )
    if steady.samples > 1:
        from ..stages.multisample.tiles import draw_multisampled_tiles  # it is compiled only when it is wanted

        setup.draw_tiles = address_of(draw_multisampled_tiles)
    return to_records(Setup, [setup]).tobytes()
