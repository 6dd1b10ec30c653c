"""A clear fills its viewport and nothing else, whatever the tiles remember of earlier ones."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from cpu_pipeline import Draw, Frame, Material, Mesh, Pass, State, Surface
from cpu_pipeline.classic.surface import Shading
from cpu_pipeline.commands.state import Compare
from cpu_pipeline.executor import Executor
from cpu_pipeline.stages.layout import TILE

WIDTH, HEIGHT = 3 * TILE + 9, 2 * TILE + 30
COVERING = Mesh(np.array([(-1, -1, 0), (3, -1, 0), (-1, 3, 0)]), np.array([[0, 1, 2]]))
GREEN = Draw(
    COVERING, surface=Surface(Shading.UNLIT, Material(diffuse=(0, 1, 0))), state=State(depth_compare=Compare.ALWAYS)
)
EXECUTOR = Executor(2)

near_a_tiles_side = st.sampled_from([0, 1, TILE - 1, TILE, TILE + 1, 2 * TILE - 1, 2 * TILE, 2 * TILE + 1, 3 * TILE])
spans = st.lists(near_a_tiles_side, min_size=2, max_size=2, unique=True).map(sorted)
ONE_TILE = [TILE, 2 * TILE]


@pytest.mark.parametrize("samples", [1, 4])
@given(st.lists(st.tuples(spans, spans, st.sampled_from([0, 1, "draw"])), max_size=6))
@example([(ONE_TILE, ONE_TILE, 1), (ONE_TILE, ONE_TILE, "draw"), (ONE_TILE, ONE_TILE, 1)])
@example([([TILE, 2 * TILE - 1], ONE_TILE, 1), (ONE_TILE, ONE_TILE, 1)])
def test_clears_and_draws_in_viewports_leave_the_last_value_in_each_pixel(samples, steps):
    passes = [Pass(clear_color=(0, 0, 0), clear_depth=0.0)]
    color, depth = np.zeros((HEIGHT, WIDTH, 3)), np.zeros((HEIGHT, WIDTH))
    for (left, right), (bottom, top), value in steps:
        viewport, area = (left, bottom, right - left, top - bottom), np.s_[bottom:top, left:right]
        if value == "draw":
            passes.append(Pass((GREEN,), viewport=viewport))
            color[area], depth[area] = (0, 255, 0), 0.5
        else:
            passes.append(Pass(viewport=viewport, clear_color=(value, 0, 0), clear_depth=value))
            color[area], depth[area] = (255 * value, 0, 0), value
    buffers = EXECUTOR.render(Frame((WIDTH, HEIGHT), tuple(passes), samples=samples))
    assert np.array_equal(buffers.color[::-1, :, :3], color)
    assert np.allclose(buffers.depth[::-1], depth, atol=2**-23)
