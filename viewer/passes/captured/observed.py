"""One captured draw as the observer sees it: its primitives, and the view volume that they are clipped to.

A capture knows only clip space. Eye space is worked back from there, and the observer has no world beyond it.
"""

from typing import NamedTuple

import numpy as np

from cpu_pipeline import Draw, Mesh, State
from cpu_pipeline.classic.mesh import box_corners
from cpu_pipeline.commands import RenderPass
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.program import Program

from ...scene import Scene
from ...scene.camera import Lens
from ...scene.transforms import frustum
from .vertices import clip_positions, pass_of_draw

USUAL_HALF_HEIGHT = 0.414  # the tangent of half of 45 degrees
FARTHEST = 1e4  # times the near plane's distance; it stands in for a far plane at infinity


class ObservedDraw(NamedTuple):
    lens: Lens
    aspect: float
    draws: tuple[Draw, ...]
    boxes: Array  # the eight corners of each


def observed_draw(scene: Scene) -> ObservedDraw:
    """The observer looks at the chosen draw, or else at the one with the most primitives."""
    key = scene.capture, scene.inspect.draws
    return scene.arrangement.remember("observed draw", key, lambda: _observed(scene, _chosen(scene)))


def _chosen(scene: Scene) -> int | None:
    captured = scene.captured
    assert captured
    drawn = {index: each for index in captured.frame.draws if (each := pass_of_draw(scene, index))}
    if captured.stop is not None:
        return max((index for index in drawn if index <= captured.stop), default=None)
    return max(drawn, key=lambda index: (drawn[index].draws[0].geometry.primitive_count, index), default=None)


def _observed(scene: Scene, index: int | None) -> ObservedDraw:
    drawn = None if index is None else pass_of_draw(scene, index)
    if index is None or drawn is None:
        return ObservedDraw(_box(1.0), 1.0, (), np.zeros((0, 8, 3)))
    clip = clip_positions(scene, index).astype(np.float64)
    aspect = max(drawn.area[2], 1) / max(drawn.area[3], 1)
    lens = _perspective(clip.reshape(-1, 4), drawn, aspect) or _box(aspect)
    if not lens.perspective:
        clip = clip[(clip[..., 3] > 0).all(axis=1)]
    eye = clip @ np.linalg.inv(lens.projection).T
    with np.errstate(all="ignore"):
        positions = (eye[..., :3] / eye[..., 3:]).astype(np.float32)
    positions = positions[np.isfinite(positions).all(axis=(1, 2))]
    if not len(positions):
        return ObservedDraw(lens, aspect, (), np.zeros((0, 8, 3)))
    mesh = Mesh(positions.reshape(-1, 3), np.arange(positions[..., 0].size).reshape(positions.shape[:2]))
    state = drawn.draws[0].state
    draw = Draw(mesh, state=State(cull=state.cull, clockwise_front=state.clockwise_front), name=drawn.draws[0].name)
    return ObservedDraw(lens, aspect, (draw,), box_corners([mesh], [np.eye(4)]))


def _box(aspect: float) -> Lens:
    """With no perspective to undo, the view volume is shown as a box of the viewport's shape."""
    return Lens(np.eye(4), np.diag([1 / aspect, 1, -1, 1]), -1.0, 1.0, perspective=False)


def _perspective(clip: Array, drawn: RenderPass, aspect: float) -> Lens | None:
    """Find the perspective that has made these positions, if one has. It makes z a linear function of w."""
    z, w = clip[:, 2], clip[:, 3]
    candidates = _perspective_uniforms(drawn)
    if len(w) and np.ptp(w) > 1e-4 * np.abs(w).max():
        slope, offset = np.polyfit(w, z, 1)
        guess = frustum(USUAL_HALF_HEIGHT * aspect, USUAL_HALF_HEIGHT, 1, 2)  # the field of view cannot be known
        guess[2, 2:] = -slope, offset
        candidates.append(guess)
    for projection in candidates:
        slope, offset = -projection[2, 2], projection[2, 3]
        if offset < 0 < slope + 1 and np.allclose(slope * w + offset, z, 1e-3, 1e-4 * np.abs(w).max(initial=1)):
            near = -offset / (slope + 1)
            far = min(offset / (1 - slope) if slope > 1 else np.inf, FARTHEST * near)
            projection[2, 2:] = (far + near) / (near - far), 2 * far * near / (near - far)
            return Lens(np.eye(4), projection, near, far, perspective=True)
    return None


def _perspective_uniforms(drawn: RenderPass) -> list[Array]:
    draw = drawn.draws[0]
    assert isinstance(draw.program, Program)
    words = np.asarray(draw.uniforms).view(np.float32)
    matrices = [words[each.offset :][:16].reshape(4, 4).T for each in draw.program.uniforms if each.type.name == "mat4"]
    return [
        each.astype(np.float64)
        for each in matrices
        if np.array_equal(each[3], (0, 0, -1, 0))
        and np.isfinite(each).all()
        and each[0, 0] * each[1, 1] != 0 == each[0, 1]
    ]
