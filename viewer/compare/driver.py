"""Measures a driver's rules: each probe is a small frame that only the right rule draws as the driver does."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from cpu_pipeline import Draw, Frame, Layer, Mesh, Pass, State, Surface, Texture
from cpu_pipeline.compiler.lanes import Array
from cpu_pipeline.state import Blend, Compare
from cpu_pipeline.surface import Filter, Shading, Wrap

from ..passes.materials import plain_surface
from ..scene import Scene
from ..scene.transforms import box_projection
from .metrics import pixel_errors
from .paths import Paths, rules_of

SIDE = 128
OVER = State(depth_compare=Compare.ALWAYS)


class Measured(NamedTuple):
    rules: dict[str, Any]  # the keys of [rules]
    residue: dict[str, int]  # for each, the pixels of its probe that even the best value leaves different


def _rectangles(boxes: Array, **attributes: Array) -> Mesh:
    """From rows of left, bottom, right, top."""
    corners = np.asarray(boxes, float)[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 2)
    indices = (4 * np.arange(len(boxes))[:, None] + [0, 1, 2, 0, 2, 3]).reshape(-1, 3)
    return Mesh(np.pad(corners, ((0, 0), (0, 1))), indices, **attributes)


def _ties() -> list[Draw]:
    return [Draw(_rectangles(np.array([[2.5, 2.5, 9.5, 9.5]])), surface=plain_surface())]


def _near_misses() -> list[Draw]:
    """Bars that fall short of a pixel centre at both ends, by less and less."""
    short, rows = 0.75 * 2.0 ** -np.arange(2, 18), 2 * np.arange(16)
    return [Draw(_rectangles(np.column_stack([64.5 + short, rows, 68.5 - short, rows + 1])), surface=plain_surface())]


def _steep_colors() -> list[Draw]:
    """Triangles so small that snapping their corners shows in the colour."""
    centres = np.indices((32, 32)).reshape(2, -1).T[:, None] * 2 + 32.5
    spokes = np.array([[-1, -0.6], [1, -0.6], [0, 1.2]]) * np.random.default_rng(0).uniform(
        0.05, 0.25, (len(centres), 3, 1)
    )
    positions = np.pad((centres + spokes).reshape(-1, 2), ((0, 0), (0, 1)))
    mesh = Mesh(positions, np.arange(len(positions)).reshape(-1, 3), colors=np.tile(np.eye(3), (len(centres), 1)))
    return [Draw(mesh, surface=plain_surface())]


def _magnified() -> list[Draw]:
    texture = Texture(np.random.default_rng(0).integers(256, size=(2, 2, 4), dtype=np.uint8))
    mesh = _rectangles(
        np.array([[0, 0, SIDE, SIDE]]), uvs=np.array([[0.27, 0.27], [0.71, 0.26], [0.73, 0.72], [0.29, 0.73]])
    )
    layer = Layer(texture, Filter.BILINEAR, Wrap.CLAMP, Wrap.CLAMP)
    return [Draw(mesh, surface=Surface(Shading.UNLIT, plain_surface().material, base=layer))]


def _blends() -> list[Draw]:
    columns = np.arange(SIDE)
    boxes = np.column_stack([columns, 0 * columns, columns + 1, 0 * columns + SIDE])
    under, over = np.random.default_rng(0).random((2, SIDE, 4)).repeat(4, axis=1)
    blended = State(depth_compare=Compare.ALWAYS, blend=Blend(True))
    return [
        Draw(_rectangles(boxes, colors=under), surface=plain_surface(), state=OVER),
        Draw(_rectangles(boxes[:, (1, 0, 3, 2)], colors=over), surface=plain_surface(), state=blended),
    ]


PROBES: dict[str, tuple[Callable[[], list[Draw]], tuple[Any, ...]]] = {
    "tie": (_ties, ("bottom-left", "top-left", "bottom-right", "top-right")),
    "subpixel_bits": (_near_misses, tuple(range(16, 3, -1))),
    "interpolation": (_steep_colors, ("exact", "snapped")),
    "filter_bits": (_magnified, (16, *range(12, 3, -1))),
    "blend": (_blends, ("bytes", "float")),
}


def probe_frames() -> dict[str, Frame]:
    projection = box_projection(0, SIDE, 0, SIDE, -1, 1)
    return {
        key: Frame((SIDE, SIDE), (Pass(tuple(draws()), projection=projection, clear_color=(0, 0, 0), clear_depth=1.0),))
        for key, (draws, _) in PROBES.items()
    }


def probe_pictures(paths: Paths) -> dict[str, Array]:
    return {key: paths.gpu.render(frame).color for key, frame in probe_frames().items()}


def fit_rules(paths: Paths, pictures: dict[str, Array]) -> Measured:
    """Rule by rule, the value under which the CPU path comes closest to a driver's pictures of the probes."""
    scene, residue = Scene(), {}
    for key, frame in probe_frames().items():
        tried = [scene.updated({f"rules.{key}": value}) for value in PROBES[key][1]]
        with paths.compiling_shown():
            errors = [pixel_errors(pictures[key], paths.cpu.render(frame, rules_of(each)).color) for each in tried]
        best = int(np.argmin([each.sum() for each in errors]))
        scene, residue[key] = tried[best], int(np.count_nonzero(errors[best]))
    return Measured(scene.rules.model_dump(), residue)
