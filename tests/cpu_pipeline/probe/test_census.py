"""The census's counts, against areas that are known."""

import numpy as np
import pytest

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
from cpu_pipeline.commands.state import Compare, Cull, Stencil
from cpu_pipeline.executor import Executor
from cpu_pipeline.glsl.errors import SourceFile
from cpu_pipeline.glsl.linking import link
from cpu_pipeline.glsl.shader import Source, compile_shader
from cpu_pipeline.probe.census import Census
from cpu_pipeline.probe.tallies import Tally

SIDE = 128
WHOLE = SIDE * SIDE


def square(left=-1, right=1, z=0, state=State(), body="color = vec4(1, 0, 0, 0.5);"):
    texts = {
        "vertex": "in vec3 position; void main() { gl_Position = vec4(position, 1); }",
        "fragment": f"out vec4 color; void main() {{ {body} }}",
    }
    program = link(
        *(compile_shader(Source(key, SourceFile(key, f"#version 330\n{text}"))) for key, text in texts.items())
    )
    corners = [(x, y, z) for x, y in ((left, -1), (right, -1), (right, 1), (left, -1), (right, 1), (left, 1))]
    return DrawCall(program, Geometry({"position": Attribute(Buffer(np.array(corners, "f4")), 3)}, count=6), state)


def counted(*draws, samples=1):
    kind = ImageKind.TWO_D if samples == 1 else ImageKind.MULTISAMPLE
    color, depth = (
        Slice(Image(kind, FORMATS[each], (SIDE, SIDE), samples=samples)) for each in ("rgba8", "depth24_stencil8")
    )
    commands = CommandList((RenderPass(Framebuffer((color,), depth), draws, Clears(((0, 0, 0, 1),), 1.0, 0)),))
    census, cpu, plain = Census(), Executor(), Executor()
    cpu.draw(commands, pipeline=census)
    plain.draw(commands)
    assert np.array_equal(cpu.read(color), plain.read(color))
    return [census.fates()[each] for each in draws]


@pytest.mark.parametrize("samples", [1, 4])
def test_the_depth_test_takes_what_lies_behind(samples):
    near, far = counted(square(right=0, z=-0.5), square(), samples=samples)
    assert (near.written, near.uncovered) == (WHOLE // 2, WHOLE // 2)
    assert far.tally[Tally.PAST_STENCIL] == WHOLE
    assert far.written == WHOLE // 2


def test_a_later_draw_takes_over_pixels():
    far, _ = counted(square(), square(left=0.5, z=-0.5))
    assert (far.written, far.uncovered) == (WHOLE, 3 * WHOLE // 4)


def test_each_test_is_counted_in_its_turn():
    state = State(scissor=(0, 0, SIDE, SIDE // 2), stencil=Stencil(enabled=True, compare=Compare.NEVER))
    (fate,) = counted(square(state=state, body=f"if (gl_FragCoord.x < {SIDE // 4}.0) discard; color = vec4(1);"))
    assert fate.tally[: Tally.SHADED] == [WHOLE, WHOLE // 2, 3 * WHOLE // 8, 0, 0]


@pytest.mark.parametrize(
    ("draw", "left"),
    [
        ({"left": 2, "right": 3}, (2, 0, 0, 0)),
        ({"left": 0.5, "right": 0.5}, (2, 2, 0, 0)),
        ({"state": State(cull=Cull.FRONT)}, (2, 2, 2, 0)),
        ({"left": -3}, (2, 2, 2, 2)),
    ],
)
def test_primitives_are_counted_once_however_they_are_cut(draw, left):
    (fate,) = counted(square(**draw))
    assert (fate.primitives, fate.unclipped, fate.with_area, fate.unculled) == left


def test_colours_and_extents():
    (fate,) = counted(square(left=-0.5, z=0.25))
    assert fate.tally[Tally.COLORED] == fate.tally[Tally.SHADED] > 0
    assert (fate.tally[Tally.MOST_ALPHA], fate.tally[Tally.MOST_CLEARNESS]) == (128, 127)
    assert (fate.low, fate.high) == ((-0.5, -1, 0.25, 1), (1, 1, 0.25, 1))
