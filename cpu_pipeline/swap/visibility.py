"""Runs the textbook's visibility methods on a pass's opaque triangles."""

import itertools

import numpy as np

from ..cache import Cache
from ..classic.frame import Pass, geometry_of
from ..commands.state import Polygon
from ..compiler.arrays import Array
from ..compiler.records import Records, joined
from ..runtime.pass_run import PassRun
from ..stages.bindings import Timing
from ..stages.layout import Primitive
from ..textbook.visibility import bsp, painter
from ..textbook.visibility.warnock import warnock
from .choices import Progress, Stage
from .corners import normalised_depths, submitted_order, twice_area
from .pieces import assemble_pieces, clip_positions

REPORT_EVERY = 256
FIRST_AREA = 128  # Warnock starts from squares of this size, so that progress can be told between them


def governed_draws(run: PassRun) -> Array:
    """Flag the draws that a visibility method orders: the solid, filled triangles.

    Lines, points and what has holes or is blended come afterwards, by the z-buffer.
    """
    bindings = run.tables.bindings
    filled = (bindings["corners"] == 3) & (run.tables.states["polygon"] == Polygon.FILL)
    return np.asarray(filled & (bindings["timing"] == Timing.DEFERRED) & (bindings["pattern"]["is_stippled"] == 0))


def centroid_order(run: PassRun, listed: Records[Primitive]) -> Records[Primitive]:
    ordered = listed[painter.by_centroid(clip_positions(run, listed["vertices"])[..., 2])]  # z is linear in distance
    run.statistics.lap("sort")
    return ordered


def split_order(run: PassRun, listed: Records[Primitive], progress: Progress) -> Records[Primitive]:
    order, count = submitted_order(run, listed), len(listed)
    numbers = np.arange(count).repeat(3).reshape(-1, 3)
    triangles = np.dstack(
        [listed["x"], listed["y"], normalised_depths(run, listed), np.tile(np.eye(3), (count, 1, 1)), numbers]
    )
    flat = twice_area(listed["x"], listed["y"]) <= 0  # they have no plane, and are painted first
    painted = list(triangles[flat])
    for piece in painter.by_overlap(triangles[~flat]):
        if len(painted) % REPORT_EVERY == 0:
            progress("Sorting and splitting", min(len(painted) / count, 1))
        painted.append(piece)
    pieces = np.reshape(painted, (-1, 3, 7))
    parents = pieces[:, 0, 6].round().astype(np.int64)
    in_window = pieces[..., 3:6]
    cut = np.flatnonzero((in_window != np.eye(3)).any(axis=(1, 2)))
    whole = np.delete(np.arange(len(pieces)), cut)
    of_cut = listed[parents[cut]]
    weights = in_window[cut[:, None], order[parents[cut]]] @ of_cut["to_source"]
    weights /= weights.sum(axis=2, keepdims=True)
    made, origins, _ = assemble_pieces(run, of_cut["draw"], of_cut["source"], weights, None, progress)
    run.statistics.primitives["pieces from splits"] += len(cut)
    run.statistics.lap("sort")
    return joined([listed[parents[whole]], made])[np.argsort(np.append(whole, cut[origins]), kind="stable")]


def bsp_order(
    run: PassRun, classic: Pass, governed: Array, shown: Array, trees: Cache, clip: Stage | None, progress: Progress
) -> Records[Primitive]:
    indices = np.flatnonzero(governed)
    draws = [classic.draws[index] for index in indices]
    origin = draws[0].model[:3, 3] if draws else np.zeros(3)  # far from it, the planes would lose their precision

    def built() -> tuple[bsp.Tree, Array, Array]:
        placed = [
            (draw.mesh.positions[:, :3] @ draw.model[:3, :3].T + (draw.model[:3, 3] - origin))[draw.mesh.indices]
            for draw in draws
        ]
        corners = np.concatenate([np.empty((0, 3, 3)), *placed])
        counts = np.array([len(each) for each in placed], np.int64)
        tree = bsp.build(
            np.dstack([corners, np.tile(np.eye(3), (len(corners), 1, 1))]),
            lambda share: progress("Building the BSP tree", share),
        )
        numbers = tree.triangles[:, 0, 6].round().astype(np.int64)
        owners = np.arange(len(draws)).repeat(counts)[numbers]
        return tree, owners, numbers - (np.cumsum(counts) - counts)[owners]

    tree, owners, sources = trees.get("bsp", geometry_of(draws), built)
    eye = np.linalg.pinv(classic.projection) @ (0, 0, -1, 0)  # the centre of projection
    eye = np.linalg.inv(classic.view) @ eye
    order = bsp.back_to_front(tree.planes, tree.children, tree.starts, eye - np.append(origin, 0) * eye[3])
    order = order[shown[indices[owners[order]]]]
    run.statistics.lap("walk the tree")
    listed, _, counts = assemble_pieces(
        run, indices[owners[order]], sources[order], tree.triangles[order, :, 3:6], clip, progress
    )
    run.statistics.count(len(order), counts)
    run.statistics.primitives["tree nodes"] += len(tree.planes)
    run.statistics.lap("clip, cull, set up")
    return listed


def warnock_owners(run: PassRun, listed: Records[Primitive], progress: Progress) -> Array:
    """An image, with y up, of the place in `listed` of the triangle that is seen; or of -1."""
    setup = run.setup
    left, bottom, right, top = setup.scissor.tolist()
    x, y = (listed[name][:, :3] / 2.0**setup.rules.subpixel_bits for name in ("snapped_x", "snapped_y"))
    dx, dy = np.roll(x, -1, axis=1) - x, np.roll(y, -1, axis=1) - y
    owns = np.where(dy == 0, dx > 0, dy < 0)  # left and bottom edges keep the pixel centres that lie on them
    edges = np.dstack([-dy, dx, dy * x - dx * y - ~owns * 2.0**-20])
    edges[twice_area(x, y) == 0] = (0, 0, -1)
    depths = np.ascontiguousarray(listed["depth"][:, (1, 2, 0)] * np.sign(setup.scale[2]), np.float64)
    boxes = np.ascontiguousarray(listed["box"])
    owners = np.full((top + 1, right + 1), -1, np.int32)
    squares = list(itertools.product(range(left, right + 1, FIRST_AREA), range(bottom, top + 1, FIRST_AREA)))
    for index, square in enumerate(squares):
        progress("Subdividing", index / len(squares))
        run.statistics.primitives["areas"] += warnock(edges, depths, boxes, *square, FIRST_AREA, owners)
    run.statistics.lap("subdivide")
    return owners
