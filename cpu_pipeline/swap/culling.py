"""Takes the draws that lie outside the view volume out of a pass, before their vertices cost anything."""

from typing import Any

import numpy as np

from ..compiler.arrays import Array
from ..frame.mesh import box_corners
from ..runtime.binding import only_draws
from ..runtime.cache import Cache, geometry_of
from ..runtime.pass_run import PassRun
from ..textbook.culling.bsp import build_bsp, visible_in_bsp
from ..textbook.culling.bvh import build_bvh
from ..textbook.culling.kd_tree import build_kd_tree
from ..textbook.culling.octree import build_octree
from ..textbook.culling.view_volume import ViewVolume, visible

METHODS: dict[str, Any] = {
    "bvh": (build_bvh, visible),
    "octree": (build_octree, visible),
    "kd-tree": (build_kd_tree, visible),
    "bsp": (build_bsp, visible_in_bsp),
}
WIDER = np.diag([1, 1, 1, 1.0001])  # the vertex stage rounds, and may find a corner just inside


def cull_objects(run: PassRun, method: str, trees: Cache) -> Array:
    """Drop the draws that lie outside the view volume from a run. Gives a flag for each draw that is left."""
    render_pass, (build, walk) = run.render_pass, METHODS[method]
    draws = render_pass.draws

    def built() -> tuple[Array, Any]:
        corners = box_corners([draw.mesh for draw in draws], [draw.model for draw in draws])
        boxes = np.stack([corners.min(axis=1), corners.max(axis=1)], axis=1)
        return boxes, build(boxes, np.arange(len(boxes)))

    boxes, tree = trees.get("culling", (method, geometry_of(render_pass.draw_list)), built)
    volume = ViewVolume(WIDER @ render_pass.projection @ render_pass.view)
    shown = run.bound.states["depth_clamp"] != 0  # they have no near and far planes, and may reach to infinity
    shown[[index for index, own in render_pass.draw_list.with_own_shaders.items() if own.moves_vertices]] = True
    shown[np.concatenate(walk(tree, boxes, volume))] = True
    run.schedule, run.bound = (
        run.schedule[shown[run.schedule[:, 0]]],
        only_draws(run.bound, run.uniforms.bindings, shown),
    )
    run.uniforms = run.uniforms._replace(bindings=run.bound.bindings)
    run.statistics.primitives.update(
        {"objects": len(draws), "objects culled": int((~shown).sum()), "culling tests": volume.tests}
    )
    run.statistics.lap("cull objects")
    return np.asarray(shown)
