"""Binding loads the rare units that a draw is about to call."""

from tests.helpers import python

# This has a process of its own, because calling a unit that is not loaded is a crash.
AREA_FILTERS = """
import itertools
import numpy as np
from cpu_pipeline import Draw, Frame, Layer, Mesh, Pass, Surface
from cpu_pipeline.executor import Executor
from cpu_pipeline.frame.surface import LAYERS
from cpu_pipeline.frame.texture import Filter, Texture
from cpu_pipeline.shading.sampler import area_filter

corners, grey = np.array([[-1, -1, 0], [1, -1, 0], [0, 1, 0.0]]), Texture(np.full((2, 2, 4), 128, np.uint8))
line = Mesh(corners, np.array([[0, 2]]), normals=corners * 0 + (0, 0, 1), uvs=corners[:, :2])
for filtering, layer in itertools.product((Filter.TRILINEAR, Filter.AREA, Filter.EXACT_AREA), LAYERS):
    area_filter.address.value = 0
    surface = Surface(glow=(1, 1, 1), **{layer: Layer(grey, filtering)})
    drawn = Executor().render(Frame((8, 8), (Pass((Draw(line, surface=surface),), clear_depth=1.0),)))
    assert drawn.color[..., :3].any(), (filtering, layer)
    assert bool(area_filter.address.value) == (filtering != Filter.TRILINEAR), (filtering, layer)
"""


def test_the_area_filter_is_loaded_for_any_layer_that_uses_it_and_for_no_other():
    result = python("-c", AREA_FILTERS)
    assert result.returncode == 0, result.stderr
