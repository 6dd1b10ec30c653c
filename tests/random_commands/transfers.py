"""Uploads, blits, resolves and mip generation."""

import dataclasses

from cpu_pipeline.commands import (
    Blit,
    Clears,
    DrawCall,
    Filtering,
    Framebuffer,
    GenerateMips,
    Geometry,
    Image,
    ImageKind,
    RenderPass,
    Slice,
    Upload,
)
from tests.command_helpers import SIDE, program_of, target_of

from .common import COLOR_FORMATS, DEPTH_FORMATS, DRAWABLE_FORMATS, Case

KINDS = (
    ImageKind.ONE_D,
    ImageKind.TWO_D,
    ImageKind.THREE_D,
    ImageKind.CUBE,
    ImageKind.ONE_D_ARRAY,
    ImageKind.TWO_D_ARRAY,
)
FILTERED_FORMATS = [each for each in DRAWABLE_FORMATS if not each.is_integer]
STRIPES = "out vec4 color; void main() { color = fract(gl_FragCoord.xyxy * vec4(0.13, 0.29, 0.07, 0.41)); }"
SLIVER = "void main() { gl_Position = vec4(gl_VertexID == 1 ? 0.9 : -0.8, gl_VertexID * 0.83 - 0.9, 0, 1); }"


def case(dice):
    return dice.choice((_uploads, _blit, _blit, _resolve, _mip_levels))(dice)


def _every_level(image):
    return [Slice(image, level, None) for level in range(image.levels)]


def _uploads(dice):
    kind = dice.choice(KINDS)
    image_format = dice.choice(COLOR_FORMATS + (DEPTH_FORMATS if kind != ImageKind.THREE_D else []))
    image = dice.image(kind, image_format, (dice.randint(1, 20), dice.randint(1, 20)), 4, levels=3)
    image, uploads = dataclasses.replace(image, texels=image.texels[: dice.randint(0, 3)]), []
    for level in dice.choices(range(image.levels), k=3):
        origin = [dice.randrange(side) for side in image.shape_of(level)]
        shape = [dice.randint(1, side - start) for side, start in zip(image.shape_of(level), origin, strict=True)]
        uploads.append(Upload(image, dice.texels(image_format, shape), level, tuple(origin[::-1])))
    return Case(tuple(uploads), _every_level(image))


def _blit(dice):
    source_format = dice.choice(DRAWABLE_FORMATS + DEPTH_FORMATS)
    is_filtered = source_format in FILTERED_FORMATS
    target_format = dice.choice(FILTERED_FORMATS) if is_filtered and dice.chance() else source_format
    source, target = (
        dice.image(dice.choice((ImageKind.TWO_D, ImageKind.TWO_D_ARRAY, ImageKind.CUBE)), each, (SIDE, SIDE), 3, 2)
        for each in (source_format, target_format)
    )
    # An odd length on each side keeps the pixels' centres off the texels' borders, where either texel would be right.
    inside = [dice.randrange(0, 8, 2) for _ in range(2)] + [dice.randrange(9, 16, 2) for _ in range(2)]
    anywhere = [dice.randrange(0, 8, 2) for _ in range(2)] + [dice.randrange(9, SIDE, 2) for _ in range(2)]
    if dice.chance(0.3):
        anywhere[0], anywhere[2] = anywhere[2], anywhere[0]
    blit = Blit(
        Slice(source, 1, dice.randrange(source.layers)),
        Slice(target, 0, dice.randrange(target.layers)),
        tuple(inside),
        tuple(anywhere),
        dice.member(Filtering) if is_filtered else Filtering.NEAREST,
    )
    return Case((blit,), _every_level(target)[:1], tolerance=0.016 if is_filtered else 1e-4)


def _resolve(dice):
    image_format = dice.choice(FILTERED_FORMATS)
    source = Slice(Image(ImageKind.MULTISAMPLE, image_format, (SIDE, SIDE), samples=4))
    target = target_of(image_format.name)
    draw = DrawCall(program_of(SLIVER, STRIPES), Geometry(count=3))
    drawing = RenderPass(Framebuffer((source,)), (draw,), Clears((dice.numbers(4),)))
    return Case((drawing, Blit(source, target)), [target], tolerance=0.005)


def _mip_levels(dice):
    """Each driver has its own filter for odd sizes, so these are powers of two."""
    size = 2 ** dice.randint(1, 4), 2 ** dice.randint(0, 4)
    image = dice.image(dice.choice(KINDS), dice.choice(FILTERED_FORMATS), size, 4, levels=99)
    return Case((GenerateMips(image, dice.randint(0, 1)),), _every_level(image), 0.005, roundings=image.levels)
