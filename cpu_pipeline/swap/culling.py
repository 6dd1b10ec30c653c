"""Takes the draws that lie outside the view volume out of a pass, before their vertices cost anything."""

import functools
from collections.abc import Callable

import numpy as np

from ..cache import Cache
from ..classic.frame import Draw, Pass, geometry_of
from ..classic.mesh import box_corners
from ..compiler.arrays import Array
from ..runtime.binding import only_draws
from ..runtime.pass_run import PassRun
from ..textbook.culling.bsp import build_bsp, visible_in_bsp
from ..textbook.culling.bvh import build_bvh
from ..textbook.culling.kd_tree import build_kd_tree
from ..textbook.culling.octree import build_octree
from ..textbook.culling.view_volume import Node, ViewVolume, visible

BOX_TREES: dict[str, Callable[[Array, Array], Node]] = {
    "bvh": build_bvh,
    "octree": build_octree,
    "kd-tree": build_kd_tree,
}
WIDER = np.diag([1, 1, 1, 1.0001])  # the vertex stage rounds, and may find a corner just inside


def _build_search(method: str, draws: tuple[Draw, ...]) -> Callable[[ViewVolume], list[Array]]:
    """Build a tree over the draws' boxes. Gives a function that walks it, to find the draws in a view volume."""
    corners = box_corners([draw.mesh for draw in draws], [draw.model for draw in draws])
    boxes, objects = np.stack([corners.min(axis=1), corners.max(axis=1)], axis=1), np.arange(len(draws))
    if method == "bsp":
        return functools.partial(visible_in_bsp, build_bsp(boxes, objects), boxes)
    return functools.partial(visible, BOX_TREES[method](boxes, objects), boxes)


def cull_objects(run: PassRun, render_pass: Pass, method: str, trees: Cache) -> Array:
    """Drop the draws that lie outside the view volume from a run. Gives a flag for each draw that is left."""
    draws = render_pass.draws
    search = trees.get("culling", (method, geometry_of(render_pass.draw_list)), lambda: _build_search(method, draws))
    volume = ViewVolume(WIDER @ render_pass.projection @ render_pass.view)
    shown = run.bound.states["depth_clamp"] != 0  # they have no near and far planes, and may reach to infinity
    shown[[index for index, shaders in render_pass.draw_list.with_user_shaders.items() if shaders.moves_vertices]] = (
        True
    )
    shown[np.concatenate(search(volume))] = True
    run.schedule = run.schedule[shown[run.schedule[:, 0]]]
    run.bound = only_draws(run.bound, run.tables.bindings, shown)
    run.change(bindings=run.bound.bindings)
    run.statistics.primitives.update(
        {"objects": len(draws), "objects culled": int((~shown).sum()), "culling tests": volume.tests}
    )
    run.statistics.lap("cull objects")
    return np.asarray(shown)
