"""Small frames that show a driver's rules: only the right rule draws each of them as the driver does."""

import dataclasses
import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cpu_pipeline import DepthFormat, Draw, Frame, Layer, Mesh, Pass, State, Surface, Texture
from cpu_pipeline.classic.surface import Filter, Highlight, Mapping, Material, Shading
from cpu_pipeline.commands.state import Blend, Compare
from cpu_pipeline.compiler.arrays import Array

from ..passes.materials import plain_surface
from ..scene.schema import choices_in
from ..scene.settings import Rules
from ..scene.transforms import box_projection

SIDE = 96
OVER = State(depth_compare=Compare.ALWAYS)
QUAD_CORNERS = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
CHART_SIDE = 64  # texels


class Probe(NamedTuple):
    """What to draw, and the values of one key of [rules] to choose between. Of equally good ones the first wins."""

    draws: Callable[[], list[Draw]]
    values: Sequence[object]
    depth_format: DepthFormat = DepthFormat.BITS_24


def _random() -> np.random.Generator:
    return np.random.default_rng(0)


def _colored(corners: Array, colors: Array | Sequence[float] = (1, 1, 1), state: State = OVER) -> Draw:
    """Points, lines, triangles or quads, from corners of shape (primitives, corners of each, coordinates)."""
    colors = np.broadcast_to(colors, (*corners.shape[:2], np.shape(colors)[-1]))
    mesh = _mesh(corners, colors=colors.reshape(-1, colors.shape[-1]))
    return Draw(mesh, surface=plain_surface(), state=state)


def _mesh(corners: Array, colors: Array | None = None, uvs: Array | None = None) -> Mesh:
    indices: Array = np.arange(corners.shape[0] * corners.shape[1]).reshape(corners.shape[:2])
    if corners.shape[1] == 4:
        indices = indices[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    positions = corners.reshape(-1, corners.shape[2])
    if positions.shape[1] == 2:
        positions = np.pad(positions, ((0, 0), (0, 1)))
    return Mesh(positions, indices, colors=colors, uvs=uvs)


def _rectangles(left: Array | float, bottom: Array | float, width: Array | float, height: Array | float) -> Array:
    boxes = np.column_stack(np.broadcast_arrays(left, bottom, width, height))[:, None]
    return np.asarray(boxes[..., :2] + QUAD_CORNERS * boxes[..., 2:], float)


def _cells(side: int) -> Array:
    """The lower left corners of a grid of squares, of shape (cells, 1, 2)."""
    return np.indices((SIDE // side, SIDE // side)).reshape(2, -1).T[:, None] * float(side)


def _ties() -> list[Draw]:
    """A square whose edges run through pixel centres."""
    return [_colored(_rectangles(2.5, 2.5, 7, 7))]


def _near_misses() -> list[Draw]:
    """Bars that fall short of a pixel centre at both ends, by less and less."""
    short = 0.75 * 2.0 ** -np.arange(2, 18)
    return [_colored(_rectangles(SIDE / 2 + 0.5 + short, 2 * np.arange(16), 4 - 2 * short, 1))]


def _steep_colors() -> list[Draw]:
    """Triangles so small that snapping their corners shows in the colour."""
    centres = _cells(3) + 1.5
    spokes = np.array([[-1, -0.6], [1, -0.6], [0, 1.2]]) * _random().uniform(0.05, 0.25, (len(centres), 3, 1))
    return [_colored(centres + spokes, np.eye(3))]


def _clipped_slivers() -> list[Draw]:
    """Thin triangles that leave the picture on the left. Where their corners are snapped shows in the colour."""
    rows = np.arange(1, SIDE - 1, 2)[:, None, None] * np.array([0, 1]) + 0.5
    corners = np.array([[-40, -0.4], [30, 0], [-40, 0.4]]) + _random().uniform(-0.1, 0.1, (len(rows), 3, 2))
    return [_colored(rows + corners, np.eye(3))]


def _short_lines() -> list[Draw]:
    """Lines in every direction, from red to green."""
    cells = _cells(8)
    return [_colored(cells + _random().uniform(0.5, 7.5, (len(cells), 2, 2)), np.eye(3)[:2])]


def _points() -> list[Draw]:
    cells = _cells(6)
    centres = cells + _random().uniform(2.5, 3.5, cells.shape)
    return [_colored(centres, state=State(depth_compare=Compare.ALWAYS, point_size=3))]


def _points_beside_the_view() -> list[Draw]:
    centres = np.array([[(-1.2, 20.3)], [(SIDE + 1.2, 40.3)], [(20.3, -1.2)], [(40.3, SIDE + 1.2)]])
    return [_colored(centres, state=State(depth_compare=Compare.ALWAYS, point_size=9))]


def _close_depths() -> list[Draw]:
    """Pairs of squares at depths that differ in a 16-bit buffer only if they are rounded to the nearest step."""
    squares = _cells(12) + QUAD_CORNERS * 8
    steps = _random().integers(1000, 60_000, (len(squares), 1, 1)) * np.ones((1, 4, 1))
    draws = []
    for fraction, color in ((0.75, (1, 0, 0)), (0.25, (0, 1, 0))):
        z = 1 - 2 * (steps + fraction) / (2**16 - 1)
        draws.append(_colored(np.concatenate([squares, z], axis=2), color, State()))
    return draws


def _blends() -> list[Draw]:
    """Columns of random colours, with see-through rows over them."""
    columns = _rectangles(np.arange(SIDE), 0, 1, SIDE)
    under, over = _random().random((2, SIDE, 1, 4))
    blended = State(depth_compare=Compare.ALWAYS, blend=Blend(True))
    return [_colored(columns, under), _colored(columns[..., ::-1], over, blended)]


def _textured(mesh: Mesh, layer: Layer) -> list[Draw]:
    surface = Surface(Shading.UNLIT, Material(diffuse=(1, 1, 1)), Highlight.NONE, two_sided=False, base=layer)
    return [Draw(mesh, surface=surface, state=OVER)]


def _halfway() -> list[Draw]:
    """Each pixel lies midway between two texels, so half of the mixes fall between two bytes."""
    texels = _random().integers(0, 256, (SIDE, SIDE, 4), np.uint8)
    surface = dataclasses.replace(plain_surface(), base=Layer(Texture(texels), Filter.BILINEAR))
    mesh = _mesh(_rectangles(0, 0, SIDE, SIDE), uvs=QUAD_CORNERS + np.array([0.5 / SIDE, 0]))
    return [Draw(mesh, surface=surface, state=OVER)]


def _magnified(is_srgb: bool = False) -> list[Draw]:
    """The space between four texels, over the whole picture. Each step of the filter's weights makes a band."""
    texture = Texture(_random().integers(256, size=(2, 2, 4), dtype=np.uint8), is_srgb)
    uvs = np.array([[0.27, 0.27], [0.71, 0.26], [0.73, 0.72], [0.29, 0.73]])
    return _textured(_mesh(_rectangles(0, 0, SIDE, SIDE), uvs=uvs), Layer(texture, Filter.TRILINEAR))


@functools.cache
def _level_chart() -> Texture:
    """A texture whose colour tells the mip level: red swings from one level to the next, and green counts them."""
    texture = Texture(np.zeros((CHART_SIDE, CHART_SIDE, 4), np.uint8))
    for index, level in enumerate(texture.levels):
        level[:] = (255 * (index % 2), 42 * index, 0, 255)
    return texture


def _minified(steps: Callable[[int], Array]) -> list[Draw]:
    """Squares with a constant footprint each. `steps` gives its change in texels along x and y, a row for each."""
    cells = _cells(4)
    uvs = QUAD_CORNERS * 4 @ steps(len(cells)) / CHART_SIDE
    return _textured(_mesh(cells + QUAD_CORNERS * 4, uvs=uvs.reshape(-1, 2)), Layer(_level_chart(), Filter.TRILINEAR))


def _growing_footprints() -> list[Draw]:
    """Squares in which only u changes, and only along x, so that every measure of the footprint agrees."""
    return _minified(lambda count: 2 ** np.linspace(0, 3, count)[:, None, None] * np.array([[1, 0], [0, 0]]))


def _slanted_footprints() -> list[Draw]:
    return _minified(lambda count: _random().uniform(-6, 6, (count, 2, 2)))


def _foreshortened(mapping: Mapping) -> list[Draw]:
    """Squares in such steep perspective that the footprint differs between the pixels of one quad."""
    cells = _cells(8)
    w = 1 + (QUAD_CORNERS - 0.5) @ _random().uniform(-0.7, 0.7, (len(cells), 2, 1))
    positions = np.concatenate([cells + QUAD_CORNERS * 8, np.zeros_like(w), np.ones_like(w)], axis=2) / w
    uvs = positions[..., :2].reshape(-1, 2) / SIDE
    layer = Layer(_level_chart(), Filter.TRILINEAR, mapping=mapping, extent=(SIDE / 2, SIDE / 2, 1))
    return _textured(_mesh(positions, uvs=uvs), layer)


def _named(key: str) -> Sequence[object]:
    return choices_in(Rules.model_fields[key].annotation)


# In the order in which they are fitted: a probe may rely on the rules before it.
PROBES = {
    "tie": Probe(_ties, _named("tie")),
    "subpixel_bits": Probe(_near_misses, range(16, 3, -1)),
    "interpolation": Probe(_steep_colors, _named("interpolation")),
    "snapping": Probe(_clipped_slivers, _named("snapping")),
    "lines": Probe(_short_lines, _named("lines")),
    "line_attributes": Probe(_short_lines, _named("line_attributes")),
    "point_offset": Probe(_points, [(x / 8, y / 8) for x in (0, 1, -1) for y in (0, 1, -1)]),
    "clipped_points": Probe(_points_beside_the_view, _named("clipped_points")),
    "depth_rounding": Probe(_close_depths, _named("depth_rounding"), DepthFormat.BITS_16),
    "filter_bits": Probe(_magnified, (16, *range(12, 3, -1))),
    "filter_ties": Probe(_halfway, ("up", "even")),
    "srgb_filter_bits": Probe(functools.partial(_magnified, is_srgb=True), (16, 8, 7, 6, 5, 4)),
    "mip_logarithm": Probe(_growing_footprints, _named("mip_logarithm")),
    "mip_bits": Probe(_growing_footprints, (16, *range(7, 1, -1))),
    "mip_blend": Probe(_growing_footprints, [eighths / 8 for eighths in range(8, 1, -1)]),
    "mip_footprint": Probe(_slanted_footprints, _named("mip_footprint")),
    "derivatives": Probe(functools.partial(_foreshortened, Mapping.PLANAR), _named("derivatives")),
    "mip_per": Probe(functools.partial(_foreshortened, Mapping.UV), _named("mip_per")),
    "blend": Probe(_blends, _named("blend")),
}


@functools.cache
def probe_frames() -> dict[str, Frame]:
    """A frame for each key of [rules]."""
    projection = box_projection(0, SIDE, 0, SIDE, -1, 1)
    frames = {}
    for key, probe in PROBES.items():
        only_pass = Pass(
            tuple(probe.draws()),
            projection=projection,
            depth_format=probe.depth_format,
            clear_color=(0, 0, 0),
            clear_depth=1.0,
        )
        frames[key] = Frame((SIDE, SIDE), (only_pass,))
    return frames


@functools.cache
def half_covered_pixel() -> Frame:
    """A frame of one black pixel, whose left half is white."""
    projection = box_projection(0, 1, 0, 1, -1, 1)
    only_pass = Pass((_colored(_rectangles(0, 0, 0.5, 1)),), projection=projection, clear_color=(0, 0, 0))
    return Frame((1, 1), (only_pass,))
