"""A rare unit is loaded when it is first called. Each case has a process of its own, in which none is loaded yet."""

import pytest

from tests.helpers import python

HALF_OF_A_GREY_TEXEL = """
import numpy as np
from cpu_pipeline import Draw, Frame, Layer, Material, Mesh, Pass, State, Surface, Texture
from cpu_pipeline.executor import Executor
from cpu_pipeline.commands.state import Blend
from cpu_pipeline.classic.surface import Shading
corners = np.array([(-1, -1, 0), (3, -1, 0), (-1, 3, 0)])
texture = Texture(np.full((2, 2, 4), (200, 200, 200, 255), np.uint8), is_srgb={texture_is_srgb})
surface = Surface(Shading.UNLIT, Material(diffuse=(1, 1, 1), opacity=0.5), base=Layer(texture))
draw = Draw(Mesh(corners, np.array([[0, 1, 2]]), uvs=corners[:, :2]), surface=surface, state=State(blend=Blend(True)))
frame = Frame((4, 4), (Pass((draw,), clear_color=(0, 0, 0), clear_depth=1.0),), is_srgb={picture_is_srgb})
print(Executor().render(frame).color[0, 0, 0])
"""

AREA_FILTERS = """
import itertools
import numpy as np
from cpu_pipeline import Draw, Frame, Layer, Mesh, Pass, Surface
from cpu_pipeline.executor import Executor
from cpu_pipeline.classic.surface import LAYERS
from cpu_pipeline.classic.texture import Filter, Texture
from cpu_pipeline.classic.shaders.sampling import area_filter

corners, grey = np.array([[-1, -1, 0], [1, -1, 0], [0, 1, 0.0]]), Texture(np.full((2, 2, 4), 128, np.uint8))
line = Mesh(corners, np.array([[0, 2]]), normals=corners * 0 + (0, 0, 1), uvs=corners[:, :2])
for filtering, layer in itertools.product((Filter.TRILINEAR, Filter.AREA, Filter.EXACT_AREA), LAYERS):
    area_filter.address.value = 0
    surface = Surface(glow=(1, 1, 1), **{layer: Layer(grey, filtering)})
    drawn = Executor().render(Frame((8, 8), (Pass((Draw(line, surface=surface),), clear_depth=1.0),)))
    assert drawn.color[..., :3].any(), (filtering, layer)
    assert bool(area_filter.address.value) == (filtering != Filter.TRILINEAR), (filtering, layer)
"""


@pytest.mark.parametrize(
    ("texture_is_srgb", "picture_is_srgb", "expected"),
    [(True, False, ((200 / 255 + 0.055) / 1.055) ** 2.4 / 2), (False, True, 1.055 * (100 / 255) ** (1 / 2.4) - 0.055)],
)
def test_either_end_of_the_srgb_curve_works_alone(texture_is_srgb, picture_is_srgb, expected):
    result = python("-c", HALF_OF_A_GREY_TEXEL.format(texture_is_srgb=texture_is_srgb, picture_is_srgb=picture_is_srgb))
    assert int(result.stdout) == pytest.approx(255 * expected, abs=1)


def test_the_area_filter_is_loaded_for_any_layer_that_uses_it_and_for_no_other():
    result = python("-c", AREA_FILTERS)
    assert result.returncode == 0, result.stderr
