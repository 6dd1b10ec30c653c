"""Weiler-Atherton: clip one simple polygon to another, though both may be concave.

Each polygon becomes a list of corners, counter-clockwise, with the crossings inserted into both. A walk starts at a
crossing where the subject enters the window. It follows the subject's list until that leaves the window, and the
window's list until the subject enters again. Each walk that returns to its start has gone round one loop of the result.

Corners that merely touch, and the ends of shared edges, count as crossings too. Exact fractions leave no rounding to
misjudge them. OpenGL needs the stencil buffer for this.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from .. import inputs
from ..polygons.properties import Exact, contains, exact, meetings, simple_corners, turn


class CornerList:
    """A polygon's corners in a ring, with the crossings on each edge inserted in their order along it."""

    def __init__(self, polygon: Array, crossings: dict[int, set[Exact]]) -> None:
        points = list(map(exact, polygon))
        self.corners: list[Exact] = []
        for edge, (start, end) in enumerate(zip(points, points[1:] + points[:1], strict=True)):
            self.corners += sorted((crossings[edge] | {start}) - {end}, reverse=end < start)
        self.place = {corner: index for index, corner in enumerate(self.corners)}

    def after(self, corner: Exact) -> Exact:
        return self.corners[(self.place[corner] + 1) % len(self.corners)]

    def leads_inside(self, corner: Exact, point: Exact) -> bool:
        """Say whether the way from one of its corners towards a point runs strictly inside this polygon."""
        before, after = self.corners[self.place[corner] - 1], self.after(corner)
        left_of_edges = (turn(before, corner, point) > 0, turn(corner, after, point) > 0)
        return all(left_of_edges) if turn(before, corner, after) >= 0 else any(left_of_edges)


class Visit(NamedTuple):
    """A corner of the result, and the list along which the walk goes on from it."""

    corner: Exact
    along: CornerList


class Clipping:
    """The two lists of a subject and a window, and the walks through them."""

    def __init__(self, subject: ArrayLike, window: ArrayLike) -> None:
        subject, window = inputs.points(subject, "subject", 3), inputs.points(window, "window", 3)
        subject, window = subject[simple_corners(subject, "subject")], window[simple_corners(window, "window")]
        on_subject, on_window = defaultdict(set), defaultdict(set)
        for subject_edge, window_edge, point in meetings(subject, window):
            on_subject[subject_edge].add(point)
            on_window[window_edge].add(point)
        self.subject, self.window = CornerList(subject, on_subject), CornerList(window, on_window)

        crossings = [corner for corner in self.subject.corners if corner in self.window.place]
        self.entering = {
            each
            for each in crossings
            if self.shares_edge(each) or self.window.leads_inside(each, self.subject.after(each))
        }
        self.leaving = {each for each in crossings if self.subject.leads_inside(each, self.window.after(each))}
        # A window that only touches the subject from inside is never entered, so leaving crossings start walks too.
        self._starts = [Visit(each, self.subject) for each in crossings if each in self.entering]
        self._starts += [Visit(each, self.window) for each in crossings if each in self.leaving]
        if not crossings:  # one lies wholly inside the other, or they lie apart
            pairs = ((self.subject, window), (self.window, subject))
            self._starts = [Visit(ring.corners[0], ring) for ring, other in pairs if contains(other, ring.corners[0])]

    def shares_edge(self, corner: Exact) -> bool:
        """Say whether both lists go on from a corner along one edge, which has both insides on its left."""
        in_both = corner in self.subject.place and corner in self.window.place
        return in_both and self.subject.after(corner) == self.window.after(corner)

    def walks(self) -> Iterator[list[Visit]]:
        visited: set[Visit] = set()
        for visit in self._starts:
            walk = []
            while visit not in visited:
                visited.add(visit)
                walk.append(visit)
                corner, along = visit.along.after(visit.corner), visit.along
                if along is self.subject and corner in self.leaving:
                    along = self.window
                elif along is self.window and corner in self.entering:
                    along = self.subject
                visit = Visit(corner, along)
            if walk:
                yield walk

    def loops(self) -> list[Array]:
        """Tidy the walks. Each begins at the earliest corner of the subject's list, and drops corners that are none."""

        def rank(visit: Visit) -> tuple[int, int | Exact]:
            if self.shares_edge(visit.corner):
                return 2, visit.corner
            return int(visit.along is self.window), visit.along.place[visit.corner]

        loops = []
        for walk in sorted(self.walks(), key=lambda walk: min(map(rank, walk))):
            first = walk.index(min(walk, key=rank))
            ring = [visit.corner for visit in walk[first:] + walk[:first]]
            neighbours = zip(ring[-1:] + ring[:-1], ring, ring[1:] + ring[:1], strict=True)
            loops.append(np.array([here for before, here, after in neighbours if turn(before, here, after)], float))
        return loops


def weiler_atherton(subject: ArrayLike, window: ArrayLike) -> list[Array]:
    """Find the loops of the intersection of two simple polygons, each counter-clockwise."""
    return Clipping(subject, window).loops()
