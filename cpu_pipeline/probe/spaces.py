"""Follows one primitive's vertices through the spaces of the pipeline."""

import numpy as np

from ..classic.to_commands import classic_pass
from ..compiler.arrays import Array
from ..runtime.pass_run import PassRun
from ..stages.layout import Primitive
from ..stages.shaders import CLIP
from .events import Event


def add_spaces(event: Event, run: PassRun, primitive: Primitive) -> None:
    """Fill in the event's spaces and matrices. Clip space is what the vertex shader really gave."""
    corners, viewport = run.tables.bindings[event.draw].corners, _viewport_matrix(run)
    clip = run.vertices.positions[CLIP : CLIP + 4, primitive.vertices[:corners]].T.astype(float)
    spaces, matrices = {}, {}
    with np.errstate(all="ignore"):  # a vertex in the eye's plane has no place after the division
        shared = classic_pass(run.render_pass)  # only the classic pipeline is known to have these matrices
        if shared and not run.submitted.draws[event.draw].program.makes_primitives:
            draw = shared.draws[event.draw]
            indices = draw.mesh.indices  # each instance goes through them once more
            given = draw.mesh.positions[indices[event.primitive % len(indices)]].astype(float)
            given = given if given.shape[1] == 4 else np.column_stack([given, np.ones(len(given))])
            to_spaces = {"object": np.eye(4), "world": draw.model, "eye": shared.view @ draw.model}
            spaces = {name: (given @ matrix.T)[:, :3] for name, matrix in to_spaces.items()}
            matrices = {"model": draw.model, "view": shared.view, "projection": shared.projection}
        ndc = clip / clip[:, 3:]
        spaces |= {"clip": clip, "ndc": ndc[:, :3], "window": (ndc @ viewport.T)[:, :3]}
    event.spaces = {name: points.tolist() for name, points in spaces.items()}
    event.matrices = {name: matrix.tolist() for name, matrix in (matrices | {"viewport": viewport}).items()}


def _viewport_matrix(run: PassRun) -> Array:
    left, bottom, width, height = run.render_pass.area
    near, far = run.render_pass.depth_range
    low, high = np.array([left, bottom, near]), np.array([left + width, bottom + height, far])
    matrix = np.diag([*(high - low) / 2, 1.0])
    matrix[:3, 3] = (high + low) / 2
    return matrix
