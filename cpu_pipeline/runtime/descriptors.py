"""Describes a Sampler to the texture unit."""

import functools

import numpy as np

from ..commands.formats import FORMATS, Format, Number
from ..commands.images import Image, ImageKind
from ..commands.samplers import SWIZZLE_LETTERS, Filtering, Sampler, Wrap
from ..compiler.arrays import Array
from ..compiler.lanes import LANES
from ..compiler.records import to_records
from ..texturing.descriptors import ACROSS_FACES, NO_COMPARISON, NO_MIP_LEVELS, Descriptor
from ..texturing.rgba8 import LEVEL_STARTS
from .allocation import address_in
from .memory import Memory
from .storage import StoredImage

# The ways of filtering that texturing/rgba8.py has: when minifying, when magnifying, and between levels.
QUICK_FILTERS = (
    (Filtering.NEAREST, Filtering.NEAREST, None),
    (Filtering.LINEAR, Filtering.LINEAR, None),
    (Filtering.LINEAR, Filtering.LINEAR, Filtering.LINEAR),
)
MOST_KEPT = 16  # descriptors of one image


def descriptor_of(sampler: Sampler, is_integer: bool, is_seamless: bool, memory: Memory) -> bytes:
    """Give the record of a sampler, for a shader that expects integers or floats of it."""
    if not sampler.levels:
        sampler = _black(is_integer)
    assert sampler.image
    stored = memory.stored(sampler.image)
    key = (*[value for value in vars(sampler).values() if value is not sampler.image], is_seamless)
    if key not in stored.descriptors:
        if len(stored.descriptors) > MOST_KEPT:
            stored.descriptors.clear()
        stored.descriptors[key] = to_records(Descriptor, [_described(sampler, stored, is_seamless)]).tobytes()
    return stored.descriptors[key]


@functools.cache
def _black(is_integer: bool) -> Sampler:
    """Give what stands in for an incomplete image."""
    image_format = FORMATS["r32ui" if is_integer else "r8"]
    image = Image(ImageKind.TWO_D, image_format, (1, 1), texels=(np.zeros((1, 1, 1, 1), image_format.dtype),))
    return Sampler(image, Filtering.NEAREST, Filtering.NEAREST)


def _is_quick(sampler: Sampler, stored: StoredImage) -> bool:
    """Say whether `texturing.rgba8` can do all that a sampler asks for."""
    image = stored.image
    if image.kind != ImageKind.TWO_D or not image.format.is_bytes or stored.is_changed:
        return False
    filters = sampler.minify, sampler.magnify, sampler.between_levels
    plain = Sampler(sampler.image, *filters, wrap=sampler.wrap, border=sampler.border)
    is_plain = sampler == plain and filters in QUICK_FILTERS and Wrap.BORDER not in sampler.wrap[:2]
    return is_plain and len(image.texels) == image.levels


def _has_one_level(sampler: Sampler, image: Image) -> bool:
    """Say whether `texturing.one_level` can do all that a sampler asks for."""
    is_flat = image.kind in (ImageKind.TWO_D, ImageKind.CUBE, ImageKind.TWO_D_ARRAY)
    if not is_flat or image.format.is_integer or image.format.is_srgb:
        return False
    plain = Sampler(sampler.image, sampler.magnify, sampler.magnify, None, wrap=sampler.wrap, border=sampler.border)
    return sampler == plain and len(sampler.sampled_levels) == 1 and Wrap.BORDER not in sampler.wrap[:2]


def _described(sampler: Sampler, stored: StoredImage, is_seamless: bool) -> Descriptor:
    image, image_format, levels, is_quick = (
        stored.image,
        stored.image.format,
        sampler.levels,
        _is_quick(sampler, stored),
    )
    one = 255 if image_format.is_bytes else image_format.steps[0] if image_format.is_depth else 1
    starts = stored.rows[LEVEL_STARTS:] if is_quick else np.array(stored.level_starts)
    wraps = [*sampler.wrap[: _wrapped_axes(image.kind)], Wrap.CLAMP, Wrap.CLAMP]
    if image.kind == ImageKind.CUBE and is_seamless:
        wraps[:2] = [ACROSS_FACES] * 2  # type: ignore[list-item]
    return Descriptor(
        address=address_in(stored.rows if is_quick else stored.words),
        is_quick=is_quick,
        has_one_level=not is_quick and _has_one_level(sampler, image),
        kind=image.kind,
        size=np.array(image.shape_of(levels.start)[::-1]),
        samples=image.samples,
        last_level=len(levels) - 1,
        level_starts=np.resize(starts[levels.start : levels.stop], LANES),
        words=image_format.words,
        is_bytes=image_format.is_bytes,
        is_srgb=image_format.is_srgb,
        is_integer=image_format.is_integer,
        is_depth=image_format.is_depth,
        one=one,
        minify=sampler.minify,
        magnify=sampler.magnify,
        between_levels=NO_MIP_LEVELS if sampler.between_levels is None else sampler.between_levels,
        wrap_u=wraps[0],
        wrap_v=wraps[1],
        wrap_w=wraps[2],
        border=_border(sampler, image_format, one),
        min_lod=sampler.min_lod,
        max_lod=sampler.max_lod,
        lod_bias=sampler.lod_bias,
        swizzle=np.array([SWIZZLE_LETTERS.index(letter) for letter in sampler.swizzle]),
        compare=NO_COMPARISON if sampler.compare is None or not image_format.is_depth else sampler.compare,
        clamps_reference=image_format.number != Number.FLOAT,
        anisotropy=1 if image_format.is_integer else sampler.anisotropy,
    )


def _wrapped_axes(kind: ImageKind) -> int:
    return {ImageKind.ONE_D: 1, ImageKind.ONE_D_ARRAY: 1, ImageKind.THREE_D: 3}.get(kind, 2)


def _border(sampler: Sampler, image_format: Format, one: int) -> Array:
    """The border colour has only the channels and the range of the image's format."""
    channels = len(image_format.bits)
    border = np.array([*sampler.border[:channels], *(0, 0, 0, 1)[channels:]], np.float64)
    if image_format.is_integer:
        return np.nan_to_num(border).astype(np.int64).astype(np.int32).view(np.float32)
    if image_format.number != Number.FLOAT:
        border = border.clip(-1 if image_format.number == Number.SNORM else 0, 1)
    return border * one
