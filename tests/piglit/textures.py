"""The textures that a shader test can ask for, as piglit's runner makes them."""

import dataclasses

import numpy as np

from cpu_pipeline.commands import FORMATS, Filtering, Image, ImageKind, Sampler, Wrap
from cpu_pipeline.commands.state import Compare

RED_GREEN_BLUE_WHITE = np.array([(1, 0, 0, 1), (0, 1, 0, 1), (0, 0, 1, 1), (1, 1, 1, 1)])
DEPTH_KINDS = {"shadow1D": ImageKind.ONE_D, "shadow2D": ImageKind.TWO_D, "shadowRect": ImageKind.RECTANGLE}


def sampler_of(kind, numbers):
    """`numbers` are those after the texture unit."""
    plain = Sampler(None, Filtering.NEAREST, Filtering.NEAREST, wrap=(Wrap.CLAMP,) * 3)
    if kind in DEPTH_KINDS:
        width, height = map(int, (*numbers, 1)[:2])
        ramp = np.broadcast_to(np.linspace(0, 1, width, dtype=np.float32)[:, None], (1, height, width, 1))
        image = Image(DEPTH_KINDS[kind], FORMATS["depth24"], (width, height), texels=(ramp,))
        return dataclasses.replace(plain, image=image, compare=Compare.GREATER)
    if kind == "miptree":
        levels = [
            np.broadcast_to(color, (8 >> level, 8 >> level, 4)) for level, color in enumerate(RED_GREEN_BLUE_WHITE)
        ]
        return dataclasses.replace(plain, image=_image(levels), between_levels=Filtering.NEAREST)
    width, height = map(int, numbers[:2] if kind == "rgbw" else numbers[1:3])
    is_upper, is_right = np.indices((height, width)) * 2 >= np.array([height, width])[:, None, None]
    if kind == "rgbw":
        colors = RED_GREEN_BLUE_WHITE[2 * is_upper + is_right]
    else:
        colors = np.reshape(numbers[3:], (2, 4))[(is_upper ^ is_right).astype(int)]
    return dataclasses.replace(plain, image=_image([colors]))


def _image(levels):
    texels = tuple(np.rint(level[None] * 255).astype(np.uint8) for level in levels)
    return Image(ImageKind.TWO_D, FORMATS["rgba8"], levels[0].shape[1::-1], levels=len(levels), texels=texels)


def with_parameter(sampler, name, value):
    if name == "compare_func":
        return dataclasses.replace(sampler, compare=Compare[value.upper()])
    if name == "depth_mode":  # only luminance, which is what a shadow sampler gives anyway
        return sampler
    if name == "lod_bias":
        return dataclasses.replace(sampler, lod_bias=float(value))
    within, *between = (Filtering[word] for word in value.upper().split("_MIPMAP_"))
    if name == "mag":
        return dataclasses.replace(sampler, magnify=within)
    return dataclasses.replace(sampler, minify=within, between_levels=next(iter(between), None))
