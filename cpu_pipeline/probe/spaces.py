"""Follows one primitive's vertices through the spaces of the pipeline."""

import numpy as np

from ..classic.shaders.varyings import CLIP
from ..compiler.arrays import Array
from ..runtime.pass_run import PassRun
from ..stages.layout import Primitive
from .events import Event


def add_spaces(event: Event, run: PassRun, primitive: Primitive) -> None:
    """Fill in the event's spaces and matrices. Clip space is what the vertex shader really gave."""
    render_pass = run.render_pass
    draw = render_pass.draws[event.draw]
    own = draw.mesh.positions[draw.mesh.indices[event.primitive]].astype(float)
    own = own if own.shape[1] == 4 else np.column_stack([own, np.ones(len(own))])
    clip = run.vertices.positions[CLIP : CLIP + 4, primitive.vertices[: len(own)]].T.astype(float)
    viewport = _viewport_matrix(run)
    with np.errstate(all="ignore"):  # a vertex in the eye's plane has no place after the division
        ndc = clip / clip[:, 3:]
        spaces = {
            "object": own[:, :3],
            "world": (own @ draw.model.T)[:, :3],
            "eye": (own @ (render_pass.view @ draw.model).T)[:, :3],
            "clip": clip,
            "ndc": ndc[:, :3],
            "window": (ndc @ viewport.T)[:, :3],
        }
    matrices = {"model": draw.model, "view": render_pass.view, "projection": render_pass.projection}
    event.spaces = {name: points.tolist() for name, points in spaces.items()}
    event.matrices = {name: matrix.tolist() for name, matrix in (matrices | {"viewport": viewport}).items()}


def _viewport_matrix(run: PassRun) -> Array:
    left, bottom, right, top = run.setup.scissor.tolist()
    near, far = run.render_pass.depth_range
    low, high = np.array([left, bottom, near]), np.array([right + 1, top + 1, far])
    matrix = np.diag([*(high - low) / 2, 1.0])
    matrix[:3, 3] = (high + low) / 2
    return matrix
