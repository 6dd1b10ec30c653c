"""A sound program with no window. The tests plant mistakes in it."""

import sys

import moderngl
import numpy as np
from crates import FRAGMENT, GLASS, LIGHT, PATTERN, SIZE, SOLIDS, STRIPES, VERTEX, columns, cube, perspective, placed

ctx = moderngl.create_context(standalone=True, **({"backend": "egl"} if sys.platform == "linux" else {}))
picture = ctx.texture(SIZE, 4)
screen = ctx.framebuffer(picture, ctx.depth_renderbuffer(SIZE))
program = ctx.program(vertex_shader=VERTEX, fragment_shader=FRAGMENT)
corners, numbers = cube()
vertices = ctx.buffer(corners.astype("f4").tobytes())
indices = ctx.buffer(numbers.astype("u4").tobytes())
crate = ctx.vertex_array(program, [(vertices, "3f 3f", "position", "normal")], indices)
pattern = ctx.texture((7, 6), 3, PATTERN)
stripes = ctx.texture((2, 2), 4, STRIPES)
light = ctx.buffer(np.array(LIGHT, "f4"))
light.bind_to_uniform_block(0)
pattern.use(0)
stripes.use(1)
program["stripes"] = 1
program["projection"].write(columns(perspective(np.radians(50))))
program["view"].write(columns(placed(0, 0, -4)))


def draw(things):
    for model, tint in things:
        program["model"].write(columns(model))
        program["tint"] = tint
        crate.render()


screen.use()
screen.clear(0.1, 0.1, 0.2)
ctx.enable(moderngl.DEPTH_TEST)
ctx.enable(moderngl.CULL_FACE)
ctx.enable(moderngl.BLEND)
draw(SOLIDS + GLASS)
screen.read()
