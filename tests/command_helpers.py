"""Short ways to write commands in a test."""

import numpy as np

from cpu_pipeline.commands import (
    FORMATS,
    Attribute,
    Buffer,
    Clears,
    CommandList,
    DrawCall,
    Framebuffer,
    Geometry,
    Image,
    ImageKind,
    RenderPass,
    Slice,
    State,
)
from cpu_pipeline.glsl.linking import compile_program

SIDE = 32
WHOLE_TARGET = "void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }"


def program_of(vertex, fragment="", geometry="", version=330, **rest):
    return compile_program(*(text and f"#version {version}\n{text}" for text in (vertex, fragment, geometry)), **rest)


def target_of(name, size=(SIDE, SIDE)):
    return Slice(Image(ImageKind.TWO_D, FORMATS[name], size))


def floats(values):
    values = np.asarray(values, np.float32)
    return Attribute(Buffer(values), values.shape[1])


def image_of(kind, name, *levels):
    """Each level has the shape (layers, height, width, channels)."""
    texels = tuple(np.asarray(each, FORMATS[name].dtype) for each in levels)
    layers, height, width, _ = texels[0].shape
    return Image(kind, FORMATS[name], (width, height), layers, len(texels), texels=texels)


def filled(declarations, color, version=330, state=State(), **samplers):
    """Make a draw that gives every pixel a colour, in whose expression `at` is the pixel's centre."""
    fragment = f"{declarations}\nout vec4 color;\nvoid main() {{ vec2 at = gl_FragCoord.xy; color = vec4({color}); }}"
    return DrawCall(program_of(WHOLE_TARGET, fragment, version=version), Geometry(count=3), state, samplers=samplers)


def drawn(executor, *draws, size=(8, 8), name="rgba32f", clear=(0, 0, 0, 0)):
    """Give the texels that some draws leave in a new image, by y, x and channel."""
    target = target_of(name, size)
    executor.draw(CommandList((RenderPass(Framebuffer((target,)), draws, Clears((clear,))),)))
    return executor.read(target)[0]
