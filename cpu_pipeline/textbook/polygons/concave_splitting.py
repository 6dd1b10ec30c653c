"""Triangulation by splitting: cut from a concave corner to the nearest corner that it can see, until every piece is
convex and can be fanned.

OpenGL takes only triangles, so a program has to do this itself.
"""

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from .. import inputs
from .properties import common_points, exact, near_edges, polygon_winding, simple_corners, turn


def visible_corner(piece: Array) -> int | None:
    """Find a corner that can be joined to corner 0 of a counter-clockwise polygon, which is concave or straight."""
    here = piece[0]
    starts = piece.T
    ends = np.roll(piece.T, -1, axis=1)
    inward = (turn(piece[-1], here, starts) > 0) | (turn(here, piece[1], starts) > 0)
    for corner in np.argsort(np.square(piece - here).sum(axis=1), kind="stable").tolist():
        if inward[corner] and 1 < corner < len(piece) - 1:
            cut = exact(here), exact(piece[corner])
            edges = near_edges(here, piece[corner], starts, ends)
            if all({*common_points(*cut, exact(starts[:, edge]), exact(ends[:, edge]))} <= {*cut} for edge in edges):
                return int(corner)
    return None


def triangulate_by_splitting(polygon: ArrayLike) -> Array:
    """Cut a simple polygon into triangles, as rows of three indices that are wound like it."""
    corners = inputs.points(polygon, "a polygon", 3)
    pieces, triangles = [simple_corners(corners, "polygon")], []
    while pieces:
        piece = pieces.pop()
        for concave in np.flatnonzero(turn(*(corners[np.roll(piece, step)].T for step in (1, 0, -1))) <= 0):
            turned = np.roll(piece, -concave)
            if far := visible_corner(corners[turned]):
                pieces += [turned[: far + 1], np.append(turned[far:], turned[0])]
                break
        else:
            triangles += [(piece[0], piece[corner - 1], piece[corner]) for corner in range(2, len(piece))]
    return np.array(triangles)[:, :: polygon_winding(corners) or 1]
