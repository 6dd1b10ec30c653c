"""One image of any kind and format, read by any sampler and any of GLSL's functions."""

import dataclasses

import numpy as np

from cpu_pipeline.commands import (
    FORMATS,
    Buffer,
    DrawCall,
    Filtering,
    Framebuffer,
    Geometry,
    Image,
    ImageKind,
    RenderPass,
    Sampler,
    State,
    Wrap,
)
from cpu_pipeline.commands.images import WITHOUT_MIP_LEVELS
from cpu_pipeline.commands.state import (
    Compare,
)
from tests.command_helpers import SIDE, WHOLE_TARGET, program_of, target_of

from .common import COLOR_FORMATS, DEPTH_FORMATS, Case, prefix_of, vector_type

# For each kind: its name in GLSL, the coordinates of a place, and whether a layer follows those.
KINDS = {
    ImageKind.ONE_D: ("1D", 1, False),
    ImageKind.TWO_D: ("2D", 2, False),
    ImageKind.THREE_D: ("3D", 3, False),
    ImageKind.CUBE: ("Cube", 3, False),
    ImageKind.RECTANGLE: ("2DRect", 2, False),
    ImageKind.ONE_D_ARRAY: ("1DArray", 1, True),
    ImageKind.TWO_D_ARRAY: ("2DArray", 2, True),
    ImageKind.BUFFER: ("Buffer", 1, False),
}
BUFFER_FORMATS = ("r8", "rg16", "rgba8", "r16f", "rgba32f", "r8i", "rg16ui", "rgba32i")


def case(dice):
    image = _image(dice)
    sampler, prefix = _within_reach_of_mesa(_sampler(dice, image)), prefix_of(image.format)
    call = _call(dice, sampler)
    shadow = "" if sampler.compare is None else "Shadow"
    fragment = f"""uniform {prefix}sampler{KINDS[image.kind][0]}{shadow} image;
    uniform mat3x4 mapping;
    out {prefix}vec4 color;
    void main() {{
        vec4 p = mapping * vec3(gl_FragCoord.xy / {SIDE}.0, 1);
        color = {prefix}vec4({call});
    }}"""
    program = program_of(WHOLE_TARGET, fragment, version=400 if "Gather" in call else 330)
    uniforms = program.pack({"mapping": _mapping(dice, image)})
    state = State(seamless_cubes=dice.chance())
    draw = DrawCall(program, Geometry(count=3), state, uniforms, samplers={"image": sampler})
    target = target_of(f"rgba32{(prefix and prefix.replace('u', 'ui')) or 'f'}")
    # A driver may filter with 8-bit weights, and round to a byte after each step.
    return Case(
        (RenderPass(Framebuffer((target,)), (draw,)),),
        [target],
        tolerance=0.03 if "11f" in image.format.name else 0.016,
    )


def _image(dice):
    kind = dice.member(KINDS)
    if kind == ImageKind.BUFFER:
        image_format = FORMATS[dice.choice(BUFFER_FORMATS)]
        content = dice.arrays.uniform(0, 1, 64).astype("f2" if image_format.bits[0] == 16 else "f4")
        size = content.nbytes * 8 // sum(image_format.bits)
        return Image(kind, image_format, (size, 1), buffer=Buffer(content))
    is_depth = kind != ImageKind.THREE_D and dice.chance(0.2)
    image_format = dice.choice(DEPTH_FORMATS if is_depth else COLOR_FORMATS + [FORMATS["rgba8"]] * 10)
    size = dice.randint(1, 20), dice.randint(1, 20)
    # Of an incomplete image of integers, llvmpipe gives the bits of a float as alpha.
    return dice.image(
        kind,
        image_format,
        size,
        dice.randint(1, 6),
        levels=2 if dice.chance(0.1) and not image_format.is_integer else 99,
    )


def _sampler(dice, image):
    if image.buffer:
        return Sampler(image)
    filters = [Filtering.NEAREST] if image.format.is_integer else list(Filtering)
    wraps = (Wrap.CLAMP, Wrap.BORDER) if image.kind == ImageKind.RECTANGLE else list(Wrap)
    sampler = Sampler(
        image,
        minify=dice.choice(filters),
        magnify=dice.choice(filters),
        wrap=(Wrap.CLAMP,) * 3 if image.kind == ImageKind.CUBE else tuple(dice.choice(wraps) for _ in range(3)),
        border=(1, 0, 1, 1) if image.format.is_integer else dice.numbers(4),
    )
    if image.kind not in WITHOUT_MIP_LEVELS and dice.chance(0.7):
        sampler = dataclasses.replace(
            sampler, between_levels=dice.choice(filters), lod_bias=dice.choice((0, 0.4, -1.2))
        )
        if dice.chance(0.3):
            base = dice.randrange(image.levels)
            sampler = dataclasses.replace(sampler, base_level=base, max_level=base + dice.randint(0, 2))
        if dice.chance(0.3):
            sampler = dataclasses.replace(sampler, min_lod=dice.uniform(-1, 1), max_lod=dice.uniform(1, 3))
    if image.format.is_depth and sampler.levels and dice.chance(0.7):
        return dataclasses.replace(sampler, compare=dice.member(Compare))
    return dataclasses.replace(sampler, swizzle="".join(dice.choices("rgba01", k=4))) if dice.chance(0.3) else sampler


def _within_reach_of_mesa(sampler):
    """Keep clear of what Mesa does otherwise than the specification says. test_sampling.py has these by equation."""
    image = sampler.image
    if image.format.is_integer and sampler.between_levels is None:  # it picks a mip level all the same
        sampler = dataclasses.replace(sampler, max_level=0)
    if image.kind in (ImageKind.RECTANGLE, ImageKind.CUBE):  # it finds another footprint, and so the other filter
        sampler = dataclasses.replace(sampler, magnify=sampler.minify)
    if not sampler.levels:  # it puts the border around the black
        sampler = dataclasses.replace(sampler, wrap=(Wrap.CLAMP,) * 3)
    return sampler


def _mapping(dice, image):
    """Give how the coordinates change across the picture, and up it, and where they start."""
    _, axes, is_layered = KINDS[image.kind]
    reach = dice.choice((1, 3, 9))
    steps, start = dice.arrays.uniform(-reach, reach, (2, 4)), dice.arrays.uniform(0, 1, 4)
    if image.kind == ImageKind.THREE_D:  # drivers measure a footprint that slants across all three axes in many ways
        steps[:, dice.randrange(3)] = 0
    if is_layered:
        steps[:, axes] = dice.arrays.uniform(0, image.layers, 2)
    last = max(axes + is_layered, 2)
    if last < 4 and image.format.is_depth:
        steps[:, last], start[last] = dice.numbers(2, 0, 0.5), 0
    mapping = np.vstack([steps, start - (steps.sum(axis=0) / 2 if image.kind == ImageKind.CUBE else 0)])
    return mapping * (*image.size, 1, 1) if image.kind == ImageKind.RECTANGLE else mapping


def _call(dice, sampler):
    kind, is_shadow = sampler.image.kind, sampler.compare is not None
    _, axes, is_layered = KINDS[kind]
    size, has_levels = axes + is_layered, kind not in WITHOUT_MIP_LEVELS
    if kind == ImageKind.BUFFER:
        return "texelFetch(image, int(gl_FragCoord.x) % textureSize(image))"
    if kind != ImageKind.CUBE and not is_shadow and sampler.levels and dice.chance(0.15):
        level = f", {dice.randrange(len(sampler.sampled_levels))}" if has_levels else ""
        whole = vector_type(size, "i")
        return f"texelFetch(image, {whole}(abs(p) * 20.0) % textureSize(image{level}){level})"
    is_flat = kind in (ImageKind.TWO_D, ImageKind.TWO_D_ARRAY)
    if is_flat and not is_shadow and dice.chance(0.15):
        return f"textureGather(image, {vector_type(size)}(p), {dice.randrange(4)})"
    name, arguments = "texture", [f"{vector_type(max(size + 1, 3) if is_shadow else size)}(p)"]
    has_four_numbers = is_shadow and size == 3
    if not (is_layered or kind == ImageKind.CUBE) and dice.chance(0.2):
        name, arguments = "textureProj", ["vec4(p.xyz * 1.5, 1.5)"]
    if has_levels and not has_four_numbers and dice.chance(0.3):
        name, arguments = f"{name}Lod", [*arguments, f"{dice.uniform(-1, 4):.3f}"]
    elif kind != ImageKind.CUBE and dice.chance(0.2):
        steps = [f"{vector_type(axes)}(mapping[{side}]) * {dice.uniform(0, 0.1):.3f}" for side in (0, 1)]
        name, arguments = f"{name}Grad", [*arguments, *steps]
    if kind != ImageKind.CUBE and not has_four_numbers and dice.chance(0.2):
        offset = ", ".join(str(dice.randint(-8, 7)) for _ in range(axes))
        name, arguments = f"{name}Offset", [*arguments, f"{vector_type(axes, 'i')}({offset})"]
    if name == "texture" and has_levels and not has_four_numbers and dice.chance(0.3):
        arguments.append(f"{dice.uniform(-2, 2):.3f}")
    return f"{name}(image, {', '.join(arguments)})"
