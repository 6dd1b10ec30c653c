"""Triangles with any state, into up to eight colours of any format. Several samples are then read one by one."""

import dataclasses

import numpy as np

from cpu_pipeline.commands import (
    FORMATS,
    Clears,
    DrawCall,
    Framebuffer,
    Geometry,
    Image,
    ImageKind,
    RenderPass,
    Sampler,
    Slice,
    State,
)
from cpu_pipeline.commands.state import (
    Blend,
    BlendFunction,
    Compare,
    Cull,
    Equation,
    Factor,
    Stencil,
    StencilOp,
    StencilOps,
    StencilTest,
)
from tests.command_helpers import SIDE, WHOLE_TARGET, floats, program_of, target_of

from .common import DEPTH_FORMATS, DRAWABLE_FORMATS, Case, prefix_of

VERTEX = """in vec4 position, paint;
out vec4 color;
void main() {
    gl_Position = position;
    CLIPPING
    color = paint;
}"""
CLIPPING = "gl_ClipDistance[0] = paint.r - 0.3; gl_ClipDistance[1] = 0.8 - paint.g;"
SPREADING = """uniform {prefix}sampler2DMS image;
out {prefix}vec4 color;
void main() {{ color = texelFetch(image, ivec2(gl_FragCoord.xy) / ivec2(4, 1), int(gl_FragCoord.x) % 4); }}"""
TARGET_KINDS = (ImageKind.TWO_D, ImageKind.TWO_D_ARRAY, ImageKind.THREE_D, ImageKind.CUBE, ImageKind.RECTANGLE)
DRAWS = 3


def case(dice):
    samples, has_second_source = 4 if dice.chance(0.25) else 1, dice.chance(0.15)
    count = 1 if has_second_source else dice.choice((1, 1, 2, 3, 8))
    formats = [dice.choice(DRAWABLE_FORMATS + [FORMATS["rgba8"], FORMATS["srgb8_alpha8"]] * 4) for _ in range(count)]
    colors = [_slice(dice, each, samples) for each in formats]
    depth = _slice(dice, dice.choice(DEPTH_FORMATS), samples) if dice.chance(0.8) else None
    framebuffer = Framebuffer(tuple(colors), depth, encodes_srgb=dice.chance(0.8))
    clips = dice.chance(0.3)
    program = program_of(
        VERTEX.replace("CLIPPING", CLIPPING if clips else ""),
        _fragment(formats, has_second_source and not formats[0].is_integer),
    )
    factors = [each for each in Factor if each < Factor.SRC1_COLOR or len(program.outputs) > count]
    draws = tuple(DrawCall(program, _triangles(dice), _state(dice, factors, samples)) for _ in range(DRAWS))
    clears = Clears(
        tuple(((1, 0, 3, 2) if each.is_integer else dice.numbers(4)) if dice.chance(0.7) else None for each in formats),
        dice.uniform(0.3, 1) if dice.chance(0.8) else None,
        dice.choice((None, 0, 1, 128, 255)),
    )
    viewport = (dice.randint(-8, 8), dice.randint(-8, 8), dice.randint(16, 40), dice.randint(16, 40))
    drawing = RenderPass(
        framebuffer, draws, clears, viewport if dice.chance(0.3) else None, dice.choice([(0, 1), (0.9, 0.2)])
    )
    spreading = [_spread(each.image) for each in colors if samples > 1]
    results = [each.framebuffer.colors[0] for each in spreading] or [
        Slice(each.image, each.level, None) for each in colors
    ]
    # A driver may interpolate, blend and encode in 8 bits, and several layers are blended over each other.
    return Case((drawing, *spreading), results + ([depth] if depth else []), tolerance=0.012, roundings=DRAWS)


def _slice(dice, image_format, samples):
    if samples > 1:
        return Slice(Image(ImageKind.MULTISAMPLE, image_format, (SIDE, SIDE), samples=samples))
    kind = dice.choice([each for each in TARGET_KINDS if not (image_format.is_depth and each == ImageKind.THREE_D)])
    level = 0 if kind == ImageKind.RECTANGLE else dice.randint(0, 1)
    image = dice.image(kind, image_format, (SIDE << level, SIDE << level), 4, level + 1)
    return Slice(image, level, dice.randrange(image.layers_of(level)))


def _spread(image):
    """Lay each pixel's samples side by side."""
    prefix = prefix_of(image.format)
    target = target_of({"": "rgba32f", "i": "rgba32i", "u": "rgba32ui"}[prefix], (4 * SIDE, SIDE))
    if not prefix:
        target = Slice(Image(ImageKind.TWO_D, image.format, target.size))
    program = program_of(WHOLE_TARGET, SPREADING.format(prefix=prefix))
    return RenderPass(
        Framebuffer((target,)), (DrawCall(program, Geometry(count=3), samplers={"image": Sampler(image)}),)
    )


def _fragment(formats, has_second_source):
    declarations, statements = ["in vec4 color;"], []
    for index, each in enumerate(formats):
        prefix = prefix_of(each)
        declarations.append(f"layout(location = {index}) out {prefix}vec4 color{index};")
        whole = f"{prefix}vec4(ivec4(gl_FragCoord.xy, gl_PrimitiveID, gl_FrontFacing))"
        statements.append(f"color{index} = {whole if prefix else 'color.' + ('rgba' * 3)[index : index + 4]};")
    if has_second_source:
        declarations.append("layout(location = 0, index = 1) out vec4 second;")
        statements.append("second = 1.0 - color.bgra;")
    return "\n".join([*declarations, "void main() {", *statements, "}"])


def _triangles(dice):
    w = dice.arrays.uniform(0.7, 2, (6, 1))
    positions = np.hstack([dice.arrays.uniform(-1.3, 1.3, (6, 3)) * w, w])
    return Geometry({"position": floats(positions), "paint": floats(dice.arrays.random((6, 4)))}, count=6)


def _state(dice, factors, samples):
    scissor = (dice.randint(-4, 12), dice.randint(-4, 12), dice.randint(0, 40), dice.randint(8, 40))
    return State(
        cull=dice.member(Cull) if dice.chance(0.3) else Cull.NONE,
        clockwise_front=dice.chance(),
        depth_compare=dice.member(Compare) if dice.chance(0.4) else Compare.LEQUAL,
        depth_write=dice.chance(0.7),
        depth_clamp=dice.chance(0.2),
        stencil=_stencil(dice) if dice.chance() else Stencil(),
        blend=_blend(dice, factors) if dice.chance() else Blend(),
        channels=tuple(dice.randrange(16) if dice.chance(0.3) else 15 for _ in range(8)),
        scissor=scissor if dice.chance(0.3) and samples == 1 else None,  # llvmpipe lets samples through beside it
        clip_distances=dice.randint(1, 3),  # with none, llvmpipe clips by all that are written
        sample_mask=dice.randrange(16) if dice.chance(0.2) else 0xFF,
    )


def _stencil(dice):
    def test():
        masks = (dice.choice((255, 255, 15, 129)) for _ in range(2))
        return StencilTest(dice.member(Compare), dice.choice((0, 1, 128, 255)), *masks)

    def ops():
        return StencilOps(*(dice.member(StencilOp) for _ in range(3)))

    return Stencil(True, front=ops(), back=ops(), back_test=test(), **dataclasses.asdict(test()))


def _blend(dice, factors):
    def function():
        return dice.choice(factors), dice.choice(factors), dice.member(Equation)

    alpha = BlendFunction(*function()) if dice.chance() else None
    return Blend(True, *function(), dice.numbers(4), alpha, outputs=dice.choice((255, dice.randrange(256))))
