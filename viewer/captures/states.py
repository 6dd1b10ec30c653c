"""From a capture's rows of state and of samplers to those of commands."""

import math
from typing import NamedTuple

from cpu_pipeline.commands import Filtering, Image, ImageKind, Sampler, State, Wrap
from cpu_pipeline.commands.images import WITHOUT_MIP_LEVELS
from cpu_pipeline.commands.limits import MOST_OUTPUTS, WIDEST_LINE
from cpu_pipeline.commands.samplers import LARGEST_ANISOTROPY
from cpu_pipeline.commands.state import (
    ALL_CHANNELS,
    ALL_OUTPUTS,
    Blend,
    BlendFunction,
    Compare,
    Cull,
    Equation,
    Factor,
    Polygon,
    Stencil,
    StencilOp,
    StencilOps,
    StencilTest,
)

from . import tables as rows

# These have the same name and the same value in a row and in a State.
PLAIN_STATE = (
    "clockwise_front",
    "point_size",
    "depth_clamp",
    "offset_factor",
    "offset_units",
    "scissor",
    "first_vertex_provokes",
    "clip_distances",
    "shader_sizes_points",
    "sprite_origin_is_lower",
    "alpha_to_coverage",
    "sample_mask",
    "seamless_cubes",
    "discards_primitives",
)
REPLACING = ("one", "zero", "add")  # OpenGL's first blend function, which blends nothing


class Toggles(NamedTuple):
    """What a user has set for every draw. None leaves it as the program had it."""

    cull: str | None = None
    blend: bool | None = None
    depth_test: bool | None = None
    polygon: str | None = None


def all_channels(masks: tuple[int, ...]) -> tuple[int, ...]:
    return masks + (ALL_CHANNELS,) * (MOST_OUTPUTS - len(masks))


def state_of(row: rows.StateRow, toggles: Toggles, *, has_depth: bool, has_stencil: bool) -> State:
    """OpenGL passes a test whose buffer is missing, and writes no depth while the depth test is off."""
    tests_depth = has_depth and (row.depth_test if toggles.depth_test is None else toggles.depth_test)
    return State(
        cull=Cull[(toggles.cull or row.cull).upper()],
        polygon=Polygon[(toggles.polygon or row.polygon).upper()],
        line_width=_rounded(row.line_width, WIDEST_LINE),
        depth_compare=Compare[row.depth_compare.upper()] if tests_depth else Compare.ALWAYS,
        depth_write=tests_depth and row.depth_write,
        stencil=_stencil(*row.stencil) if row.stencil and has_stencil else Stencil(),
        blend=_blend(row.blend, len(row.channels), toggles.blend),
        color_write=any(row.channels),
        channels=all_channels(row.channels if any(row.channels) else ()),
        **{name: getattr(row, name) for name in PLAIN_STATE},
    )


def _rounded(number: float, most: int) -> int:
    return 1 if math.isnan(number) else math.floor(min(max(number, 1), most) + 0.5)


def _stencil(front: rows.StencilRow, back: rows.StencilRow) -> Stencil:
    def operations(row: rows.StencilRow) -> StencilOps:
        return StencilOps(*(StencilOp[each.upper()] for each in row.operations))

    return Stencil(
        enabled=True,
        compare=Compare[front.compare.upper()],
        reference=front.reference,
        front=operations(front),
        back=operations(back),
        read_mask=front.read_mask,
        write_mask=front.write_mask,
        back_test=StencilTest(Compare[back.compare.upper()], back.reference, back.read_mask, back.write_mask),
    )


def _blend(row: rows.BlendRow, colors: int, toggle: bool | None) -> Blend:
    def function(source: str, destination: str, equation: str) -> BlendFunction:
        return BlendFunction(Factor[source.upper()], Factor[destination.upper()], Equation[equation.upper()])

    if not (row.outputs if toggle is None else toggle):
        return Blend()
    if toggle and row.color == REPLACING:  # the program has set no function, so the usual one is meant
        return Blend(enabled=True)
    color = function(*row.color)
    return Blend(
        True,
        color.source,
        color.destination,
        color.equation,
        row.constant,
        alpha=None if row.alpha == row.color else function(*row.alpha),
        outputs=ALL_OUTPUTS if toggle or row.outputs == 2**colors - 1 else row.outputs,
    )


def sampler_of(row: rows.SamplerRow, image: Image | None, *, is_shadow: bool) -> Sampler:
    """Only a shadow sampler compares depths. For any other OpenGL leaves that undefined, and drivers give the depth."""
    if image is None:
        return Sampler()
    has_levels = image.kind not in WITHOUT_MIP_LEVELS
    # Inside the image, the GL_CLAMP of old OpenGL filters as a border does.
    half_border = Wrap.BORDER if "linear" in (row.minify, row.magnify) else Wrap.CLAMP
    s, t, r = (half_border if each == "half_border" else Wrap[each.upper()] for each in row.wrap)
    return Sampler(
        image,
        minify=Filtering[row.minify.upper()],
        magnify=Filtering[row.magnify.upper()],
        between_levels=Filtering[row.between_levels.upper()] if row.between_levels and has_levels else None,
        wrap=(s, t, r if image.kind == ImageKind.THREE_D else s),
        border=row.border,
        base_level=row.base_level if has_levels else 0,
        max_level=row.max_level,
        min_lod=row.min_lod,
        max_lod=row.max_lod,
        lod_bias=row.lod_bias,
        swizzle=row.swizzle,
        compare=Compare[row.compare.upper()] if row.compare and is_shadow else None,
        anisotropy=_rounded(row.anisotropy, LARGEST_ANISOTROPY),
    )
