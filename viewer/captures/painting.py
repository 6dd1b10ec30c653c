"""Draws that do what no other command can: clear under a mask, and copy into several samples or into some texels."""

import dataclasses
import functools

import numpy as np

from cpu_pipeline.commands import (
    FORMATS,
    Command,
    DrawCall,
    Filtering,
    Framebuffer,
    Geometry,
    Image,
    ImageKind,
    RenderPass,
    Sampler,
    Slice,
    State,
    Upload,
)
from cpu_pipeline.commands.limits import MOST_OUTPUTS, require
from cpu_pipeline.commands.passes import Area, Color
from cpu_pipeline.commands.state import Compare, Stencil, StencilOp, StencilOps
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.errors import SourceFile
from cpu_pipeline.glsl.linking import link
from cpu_pipeline.glsl.program import SCALARS, Program
from cpu_pipeline.glsl.shader import Source, compile_shader

from .frame import PLAIN_FORMATS

WHOLE_TARGET = "void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }"
FILLING = "uniform vec4 value; out {0}vec4 color; void main() {{ color = {0}vec4(value); }}"
COPYING = """
uniform {0}sampler2D source;
uniform sampler2D skipped;
uniform ivec2 shift;
{1}
void main() {{
    ivec2 at = ivec2(gl_FragCoord.xy) + shift;
    if (texelFetch(skipped, min(at, textureSize(skipped, 0) - 1), 0).r > 0.0) discard;
    {2} = texelFetch(source, at, 0){3};
}}"""
UNTESTED = State(depth_compare=Compare.ALWAYS, depth_write=False)


@functools.cache
def helper_program(fragment: str) -> Program:
    vertex_file, fragment_file = (
        SourceFile("a shader of Rastertwin's", f"#version 330\n{text}", is_users=False)
        for text in (WHOLE_TARGET, fragment)
    )
    return link(compile_shader(Source("vertex", vertex_file)), compile_shader(Source("fragment", fragment_file)))


def _prefix_of(part: Slice) -> str:
    """Give the letter that GLSL puts before `vec4` and `sampler2D` for an image's numbers."""
    return SCALARS.get(part.image.format.number, "")[:1]


def framebuffer_of(part: Slice, encodes_srgb: bool = True) -> Framebuffer:
    return (
        Framebuffer(depth_stencil=part)
        if part.image.format.is_depth
        else Framebuffer((part,), encodes_srgb=encodes_srgb)
    )


def masked_clear(
    part: Slice, color: Color, channels: int, area: Area | None, encodes_srgb: bool, name: str
) -> RenderPass:
    program = helper_program(FILLING.format(_prefix_of(part)))
    state = dataclasses.replace(UNTESTED, channels=(channels,) * MOST_OUTPUTS)
    draw = DrawCall(program, Geometry(count=3), state, program.pack({"value": color}), name=name)
    return RenderPass(framebuffer_of(part, encodes_srgb), (draw,), viewport=area)


def masked_stencil_clear(part: Slice, value: int, mask: int, area: Area | None, name: str) -> RenderPass:
    replacing = StencilOps(depth_pass=StencilOp.REPLACE)
    stencil = Stencil(enabled=True, reference=value, front=replacing, back=replacing, write_mask=mask)
    draw = DrawCall(
        helper_program("void main() {}"), Geometry(count=3), dataclasses.replace(UNTESTED, stencil=stencil), name=name
    )
    return RenderPass(framebuffer_of(part), (draw,), viewport=area)


def drawn_copy(
    source: Image,
    target: Slice,
    name: str,
    *,
    area: Area | None = None,
    shift: tuple[int, int] = (0, 0),
    skipped: Array | None = None,
) -> RenderPass:
    """Copy colours or depths to an area, from `shift` texels further on. `skipped` marks the texels to leave alone."""
    require(source.kind == ImageKind.TWO_D, "a copy that has to be drawn needs a plain image as its source")
    is_depth, prefix = target.image.format.is_depth, _prefix_of(target)
    output = ("", "gl_FragDepth", ".r") if is_depth else (f"out {prefix}vec4 color;", "color", "")
    program = helper_program(COPYING.format(prefix, *output))
    marks = np.zeros((1, 1), np.uint8) if skipped is None else skipped * np.uint8(255)
    mask = Image(ImageKind.TWO_D, FORMATS["r8"], marks.shape[::-1], texels=(marks[None, ..., None],))
    samplers = {"source": source, "skipped": mask}
    draw = DrawCall(
        program,
        Geometry(count=3),
        dataclasses.replace(UNTESTED, depth_write=is_depth),
        program.pack({"shift": shift}),
        samplers={key: Sampler(image, Filtering.NEAREST, Filtering.NEAREST) for key, image in samplers.items()},
        name=name,
    )
    return RenderPass(framebuffer_of(target, encodes_srgb=source.format.is_srgb), (draw,), viewport=area, name=name)


def filled_with(part: Slice, texels: Array, name: str, skipped: Array | None = None) -> list[Command]:
    """Give commands that put texels into a slice. Each of a texel's samples gets the same, and no stencil value."""
    image = part.image
    if image.samples == 1 and (skipped is None or not skipped.any()):
        return [Upload(image, texels, part.level, (0, 0, part.layer or 0))]
    plain = FORMATS[PLAIN_FORMATS.get(image.format.name, image.format.name)]
    return [
        drawn_copy(
            Image(ImageKind.TWO_D, plain, part.size, texels=(texels[place : place + 1],)),
            Slice(image, part.level, (part.layer or 0) + place),
            name,
            skipped=None if skipped is None else skipped[place],
        )
        for place in range(len(texels))
    ]
