"""Weiler-Atherton: walk along the subject while it is inside the window, and along the window while it is not.

Both boundaries are first cut wherever they meet. Marking the pieces, rather than the crossings, leaves no special
case for shared corners and edges, and exact fractions leave no rounding. OpenGL needs the stencil buffer for this.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from .. import inputs
from ..polygons.properties import Exact, contains, exact, meetings, simple_corners, turn

Piece = tuple[Exact, Exact]


def cut_edges(polygon: Array, cuts: dict[int, set[Exact]]) -> list[Piece]:
    corners = list(map(exact, polygon))
    pieces: list[Piece] = []
    for index, (start, end) in enumerate(zip(corners, corners[1:] + corners[:1], strict=True)):
        pieces += itertools.pairwise(sorted(cuts[index] | {start, end}, reverse=end < start))
    return pieces


def pieces_inside(pieces: list[Piece], other: Array, shared: set[Piece], met: set[Exact]) -> Iterator[Piece]:
    inside = False
    for index, (start, end) in enumerate(pieces):
        if (start, end) not in shared and (end, start) not in shared:
            if start in met or not index:  # only there can it change sides
                inside = contains(other, ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2))
            if inside:
                yield start, end


def weiler_atherton(subject: ArrayLike, window: ArrayLike) -> list[Array]:
    """The loops of the intersection of two simple polygons, each counter-clockwise."""
    subject, window = inputs.points(subject, "subject", 3), inputs.points(window, "window", 3)
    subject, window = subject[simple_corners(subject, "subject")], window[simple_corners(window, "window")]
    subject_cuts, window_cuts = defaultdict(set), defaultdict(set)
    for subject_edge, window_edge, point in meetings(subject, window):
        subject_cuts[subject_edge].add(point)
        window_cuts[window_edge].add(point)
    met = set().union(*subject_cuts.values())
    of_subject, of_window = cut_edges(subject, subject_cuts), cut_edges(window, window_cuts)

    # A shared edge bounds the result only if both insides lie on the same side of it.
    onward: dict[Exact, list[Exact]] = defaultdict(list)
    for start, end in itertools.chain(
        pieces_inside(of_subject, window, set(of_window), met),
        pieces_inside(of_window, subject, set(of_subject), met),
        sorted(set(of_subject) & set(of_window)),
    ):
        onward[start].append(end)

    loops = []
    for first in list(onward):
        path = {first: None}  # a set that keeps its order
        while onward[here := next(reversed(path))]:
            if (corner := onward[here].pop()) in path:  # a loop has closed, perhaps where it touches another
                passed = list(path)
                loops.append(passed[passed.index(corner) :])
                path = dict.fromkeys(passed[: passed.index(corner)])
            path[corner] = None
    return [
        np.array([b for a, b, c in zip(loop[-1:] + loop, loop, loop[1:] + loop, strict=False) if turn(a, b, c)], float)
        for loop in loops
    ]
