"""The program that the benchmark captures: many small textured squares, each a draw with uniforms of its own.

Run it as `python many_draws.py DRAWS FRAMES FILE`. It writes the time at which each frame begins into FILE.
"""

import os
import sys
import time
from pathlib import Path

import moderngl
import numpy as np
import pyglet

SIZE = (640, 480)
TEXTURE_SIDE = 512
VERTEX_SHADER = """#version 330
uniform vec2 place;
in vec2 corner;
out vec2 uv;
void main() {
    uv = corner;
    gl_Position = vec4(place + 0.03 * corner, 0.0, 1.0);
}
"""
FRAGMENT_SHADER = """#version 330
uniform sampler2D pattern;
uniform vec3 tint;
in vec2 uv;
out vec4 color;
void main() {
    color = vec4(tint * texture(pattern, uv).rgb, 1.0);
}
"""


def main(draws: int, frames: int, times: Path) -> None:
    pyglet.options["headless"] = sys.platform == "linux" and not os.environ.get("DISPLAY")
    config = pyglet.gl.Config(
        red_size=8, green_size=8, blue_size=8, double_buffer=True, major_version=3, minor_version=3
    )
    window = pyglet.window.Window(*SIZE, config=config, visible=False, vsync=False)
    context = moderngl.create_context()
    random = np.random.default_rng(0)
    program = context.program(VERTEX_SHADER, FRAGMENT_SHADER)
    square = context.vertex_array(program, context.buffer(np.array([0, 0, 1, 0, 0, 1, 1, 1], "f4")), "corner")
    context.texture((TEXTURE_SIDE, TEXTURE_SIDE), 4, random.bytes(4 * TEXTURE_SIDE**2)).use()
    objects = list(zip(random.uniform(-1, 1, (draws, 2)).tolist(), random.random((draws, 3)).tolist(), strict=True))
    with times.open("w", encoding="ascii", buffering=1) as log:
        for _ in range(frames):
            print(time.time(), file=log)
            context.clear(0.1, 0.1, 0.1)
            for place, tint in objects:
                program["place"] = place
                program["tint"] = tint
                square.render(moderngl.TRIANGLE_STRIP)
            context.finish()
            window.flip()


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]))
