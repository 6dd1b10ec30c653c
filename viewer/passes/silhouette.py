"""Edge adjacency, and the outline of a mesh as a light sees it."""

import weakref
from typing import NamedTuple

import numpy as np

from cpu_pipeline import Mesh
from cpu_pipeline.compiler.arrays import Array

from ..formats.welding import distinct_rows, weld


class Adjacency:
    """Which triangles share each edge.

    It is built over welded positions, so that a UV seam or an STL file's loose triangles are no border.
    """

    def __init__(self, mesh: Mesh) -> None:
        distinct, place = weld(mesh.positions)
        triangles = place[mesh.indices]
        self.positions = mesh.positions[distinct].astype(np.float64)
        self.triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
        start = self.triangles.ravel()
        end = np.roll(self.triangles, -1, axis=1).ravel()
        low, high = np.minimum(start, end), np.maximum(start, end)
        examples, self.edge_of_side = distinct_rows(low * len(distinct) + high)
        self.edges = np.column_stack([low[examples], high[examples]])
        self.side_direction = np.where(start < end, 1, -1)

        a, b, c = (self.positions[corner] for corner in self.triangles.T)
        normals = np.cross(b - a, c - a)
        self.planes = np.column_stack([normals, -np.einsum("ij,ij->i", normals, a)])
        self.closed = not self.net_uses(np.ones(len(self.triangles))).any()
        self.inside_out = bool(self.planes[:, 3].sum() > 0)  # the sum is -6 times the volume

    def net_uses(self, weights: Array) -> Array:
        """Count, for each edge, how often the weighted triangles run along it, less how often they run against it."""
        return np.bincount(self.edge_of_side, self.side_direction * weights.repeat(3), len(self.edges)).astype(np.int64)


class Silhouette(NamedTuple):
    positions: Array
    cap: Array  # triangles, wound to face the light
    edges: Array  # the cap's border, in its winding; an edge comes as often as it is a border


_adjacencies: weakref.WeakKeyDictionary[Mesh, Adjacency] = weakref.WeakKeyDictionary()


def silhouette(mesh: Mesh, light: Array) -> Silhouette:
    """Find the edges between faces that see a light and faces that do not.

    The light's position is homogeneous, in the mesh's own space.

    Every triangle is turned to face the light, and the edges that neighbours share cancel. What is left bounds the
    triangles exactly, so flipped, doubled and branching faces cannot leave a volume open. A closed mesh seen from
    outside needs only the half of its triangles that face the light.
    """
    if mesh not in _adjacencies:
        _adjacencies[mesh] = Adjacency(mesh)
    adjacency = _adjacencies[mesh]
    turns = np.where(adjacency.planes @ light > 0, 1, -1)
    low, high = mesh.bounds * light[3]
    if adjacency.closed and ((light[:3] < low) | (light[:3] > high)).any():
        turns = np.minimum(turns, 0) if adjacency.inside_out else np.maximum(turns, 0)
    cap = np.concatenate([adjacency.triangles[turns > 0], adjacency.triangles[turns < 0, ::-1]])
    uses = adjacency.net_uses(turns)
    border = np.flatnonzero(uses)
    edges = np.where(uses[border, None] > 0, adjacency.edges[border], adjacency.edges[border, ::-1])
    return Silhouette(adjacency.positions, cap, edges.repeat(np.abs(uses[border]), axis=0))
