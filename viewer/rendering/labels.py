"""Where the labels of objects, viewports and figures belong in a picture."""

from collections.abc import Iterator

import numpy as np

from cpu_pipeline import Mesh
from cpu_pipeline.compiler.arrays import Array

from ..passes.observer.spaces import homogeneous
from ..passes.views import View, scene_lens, views_of
from ..scene import Scene
from .picture import Label, Size

MOST_POINTS = 2000  # of a mesh, to find its outline by


def labels_of(scene: Scene, size: Size) -> list[Label]:
    if scene.observer or not scene.show.labels or scene.inspect.buffer == "shadow-map":
        return []
    labels = []
    for view in views_of(scene, size):
        left, bottom, width, height = view.rectangle
        if scene.viewports and (text := scene.value(view.key.removesuffix(".camera")).label):
            labels.append(Label(text, left + width / 2, size[1] - bottom - height))
        labels += _object_labels(scene, view, size)
    if any(figure.label for figure in scene.figures):
        from ..figures.shapes import shapes_of

        for shape in shapes_of(scene, size):
            if shape.figure.label:
                labels.append(_below(shape.figure.label, np.concatenate(shape.contours) - (0, 1), size))
    return labels


def _object_labels(scene: Scene, view: View, size: Size) -> Iterator[Label]:
    outlines = scene.arrangement.remember("outlines", None, lambda: _labelled_points(scene))
    if not outlines:
        return
    left, bottom, width, height = view.rectangle
    lens = scene_lens(scene, view.camera, width / height)
    for text, points in outlines:
        clip = points @ (lens.projection @ lens.view).T
        seen = clip[(np.abs(clip[:, :3]) <= clip[:, 3:]).all(axis=1) & (clip[:, 3] > 0)]
        if len(seen):
            yield _below(text, (seen[:, :2] / seen[:, 3:] + 1) / 2 * (width, height) + (left, bottom), size)


def _labelled_points(scene: Scene) -> list[tuple[str, Array]]:
    """Give each label with some points of its object, in the world."""
    points: dict[int, tuple[str, list[Array]]] = {}
    for item in scene.arrangement.subjects:
        if item.settings.label:
            placed = homogeneous(_outline_points(item.part.mesh)) @ item.matrix.T
            points.setdefault(id(item.settings), (item.settings.label, []))[1].append(placed)
    return [(text, np.concatenate(parts)) for text, parts in points.values()]


def _outline_points(mesh: Mesh) -> Array:
    """Pick points along a mesh's edges. With its vertices alone, a large triangle might have none in the picture."""
    starts = mesh.positions[mesh.indices[:: len(mesh.indices) // MOST_POINTS + 1], :3]
    shares = np.linspace(0, 1, min(MOST_POINTS // max(len(starts), 1) + 1, 200), endpoint=False)[:, None, None, None]
    return np.asarray(starts + (np.roll(starts, 1, axis=1) - starts) * shares).reshape(-1, 3)


def _below(text: str, points: Array, size: Size) -> Label:
    """Put a label under some points, whose y runs up."""
    return Label(text, float(points[:, 0].min() + points[:, 0].max()) / 2, size[1] - float(points[:, 1].min()))
