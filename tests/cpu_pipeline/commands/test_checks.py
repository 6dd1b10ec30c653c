"""A command that makes no sense, or would reach outside its memory, is refused when it is made."""

import dataclasses

import numpy as np
import pytest

from cpu_pipeline.commands import (
    FORMATS,
    Attribute,
    Blit,
    Buffer,
    BufferRange,
    BufferUpload,
    CommandError,
    DrawCall,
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
from cpu_pipeline.commands.state import (
    Blend,
    Factor,
)
from tests.command_helpers import filled, program_of, target_of

BUFFER = Buffer(np.zeros(12, np.float32))
THREE_VERTICES = {"position": Attribute(BUFFER)}
COLOR = target_of("rgba8", (4, 4))
TEXEL = np.zeros((1, 1, 1, 4), np.uint8)


def reading(declaration="uniform sampler2D image;", **samplers):
    return filled(declaration, "texelFetch(image, ivec2(0), 0)", **samplers)


def with_block(size):
    draw = filled("uniform Data { vec4 first, second; };", "second")
    return dataclasses.replace(draw, blocks={"Data": BufferRange(BUFFER, 0, size)})


def feeding_on_itself():
    program = program_of("in vec4 position; void main() { gl_Position = position; }", captured=[["gl_Position"]])
    draw = DrawCall(program, Geometry(THREE_VERTICES, count=3), feedback=(BufferRange(BUFFER),))
    return RenderPass(Framebuffer((COLOR,)), (draw,))


REFUSED = {
    "value 3 of 'position'": lambda: Geometry(THREE_VERTICES, count=4),
    "value 7 of 'position'": lambda: Geometry(THREE_VERTICES, indices=np.uint8([0, 7, 1])),
    "value 4 of 'position'": lambda: Geometry(THREE_VERTICES, indices=np.uint8([0, 1, 2]), first=2),
    "value 5 of 'offset'": lambda: Geometry({"offset": Attribute(BUFFER, divisor=2)}, count=3, instances=11),
    "no vertex number -1": lambda: Geometry(THREE_VERTICES, indices=np.uint8([0, 1, 2]), first=-1),
    "past 50,000,000 primitives": lambda: Geometry(count=3 * 10**5, instances=10**5),
    "more than 16 attributes": lambda: Geometry({f"a{index}": (0, 0, 0, 1) for index in range(17)}),
    "a stride goes": lambda: Attribute(BUFFER, stride=-4),
    "do not fit a buffer": lambda: BufferRange(BUFFER, 40, 16),
    "outside their buffer": lambda: BufferUpload(BUFFER, TEXEL, 45),
    "has 32 bytes, but is given 28": lambda: with_block(28),
    "on a side": lambda: target_of("r8", (10**6, 1)),
    "needs over": lambda: Image(ImageKind.THREE_D, FORMATS["rgba32f"], (4096, 4096), 4096),
    "six square layers": lambda: Image(ImageKind.CUBE, FORMATS["r8"], (2, 3), 6),
    "level 0 needs": lambda: Image(ImageKind.TWO_D, FORMATS["rgba8"], (2, 2), texels=(TEXEL,)),
    "texels of its buffer": lambda: Image(ImageKind.BUFFER, FORMATS["r32f"], (13, 1), buffer=BUFFER),
    "no level 1": lambda: Slice(COLOR.image, 1),
    "no layer -1": lambda: Slice(COLOR.image, 0, -1),
    "reach outside level 0": lambda: Upload(COLOR.image, TEXEL, origin=(4, 0, 0)),
    "a blit reads outside": lambda: Blit(COLOR, target_of("rgba8"), (0, 0, 5, 4)),
    "differ in size": lambda: Framebuffer((COLOR, target_of("rgba8"))),
    "takes no colours": lambda: Framebuffer((target_of("depth16"),)),
    "lies too far out": lambda: RenderPass(Framebuffer((COLOR,)), viewport=(0, 0, 10**6, 4)),
    "cannot read TWO_D rgba8": lambda: reading("uniform isampler2D image;", image=Sampler(COLOR.image)),
    "while it draws into": lambda: RenderPass(Framebuffer((COLOR,)), (reading(image=Sampler(COLOR.image)),)),
    "two swizzles": lambda: reading(image=Sampler(COLOR.image), other=Sampler(COLOR.image, swizzle="rrrr")),
    "also feeds back": feeding_on_itself,
    "words that its `pack` gives": lambda: dataclasses.replace(reading(), uniforms=np.zeros(1, np.int32)),
    "an order names no primitive": lambda: RenderPass(Framebuffer((COLOR,)), (reading(),), orders={0: np.array([1])}),
    "past the end of its draw": lambda: RenderPass(Framebuffer((COLOR,)), (reading(),), runs=np.array([[0, 1, 1]])),
    "a second source has only one": lambda: RenderPass(
        Framebuffer((COLOR, None)), (reading(state=State(blend=Blend(True, Factor.SRC1_COLOR))),)
    ),
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_bad_command_is_refused_with_its_cause(words):
    with pytest.raises(CommandError, match=words):
        REFUSED[words]()
