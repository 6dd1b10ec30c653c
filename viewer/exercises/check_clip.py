"""The checks of `clip`. It may start at any corner, repeat corners, and take the planes in any order."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.textbook import fill_polygon
from cpu_pipeline.textbook.clipping.sutherland_hodgman import keep_inside

from .findings import Check, Failure, Subject, first, marked, pixels_of

PLANES = {
    "right (x <= w)": (-1, 0, 0, 1),
    "left (-w <= x)": (1, 0, 0, 1),
    "top (y <= w)": (0, -1, 0, 1),
    "bottom (-w <= y)": (0, 1, 0, 1),
    "near (-w <= z)": (0, 0, 1, 1),
    "far (z <= w)": (0, 0, -1, 1),
}
CLOSE = 1e-3
SIDE = 16  # of a picture
INSIDE: list[list[tuple[float, ...]]] = [
    [(-0.5, -0.5, 0), (0.5, -0.5, 0), (0, 0.5, 0)],
    [(-1, -1, -1), (1, -1, 0), (0, 1, 1)],
    [(1, -0.5, -0.5), (1, 0.5, -0.5), (1, 0, 0.5)],
]
CORNERS: list[list[tuple[float, ...]]] = [
    [(0, 0, 0), (3, 0.5, 0), (0.5, 3, 0)],
    [(-6, -4, 0.2), (6, -4, 0), (0, 7, -0.3)],
    [(2.5, 0, 0), (0, 2.5, 0), (3, 3, 0)],
    [(-2, -1.5, -2), (2, -0.5, 0.3), (1.5, 2, 2), (-2.5, 1, -0.3)],
]
BEHIND: list[list[tuple[float, ...]]] = [
    [(-0.5, -0.5, 1, 2), (0.5, -0.5, 1, 2), (0.2, -0.5, -3, -1)],
    [(0, -0.5, 2, 3), (-1, -0.4, -3, -1), (1, -0.6, -4, -2)],
    [(-0.5, -0.5, 1, 2), (0.5, -0.5, 1, 2), (0.2, -0.3, -1.5, 0)],
    [(-0.5, -0.5, 0.2, -1), (0.5, -0.5, 0.2, -1), (0, 0.5, 0.2, -1)],
]


def _polygon(corners: ArrayLike, w: ArrayLike = 1.0) -> Array:
    """A polygon in clip space with these corners, and with two attributes for the clipper to cut."""
    corners = np.array(corners, float)
    if corners.shape[1] == 3:
        corners = np.column_stack([corners, np.ones(len(corners))]) * np.reshape(w, (-1, 1))
    return np.column_stack([corners, np.array([(0, 0), (1, 0), (0, 1), (-1, 1)])[: len(corners)]])


def _across(plane: str, w: ArrayLike = 1.0) -> list[Array]:
    """Triangles with one corner beyond this plane and no other, then with two, and then with all three."""
    outward = -np.array(PLANES[plane][:3], float)
    aside = np.roll(np.abs(outward), 1) / 2
    return [
        _polygon([outward * a - aside, outward * b + aside, outward * c], w)
        for a, b, c in ((0, 0, 2), (2, 2.5, 0), (2, 2, 3))
    ]


def _apart(first_loop: Array, second_loop: Array) -> float:
    """How far one's corners get from the other's outline."""
    if not (len(first_loop) and len(second_loop)):
        return 0.0 if len(first_loop) == len(second_loop) else np.inf
    along = np.roll(second_loop, -1, axis=0) - second_loop
    offsets = first_loop[:, None] - second_loop
    shares = ((offsets * along).sum(axis=2) / np.maximum(np.square(along).sum(axis=1), 1e-30)).clip(0, 1)
    return float(np.linalg.norm(offsets - shares[..., None] * along, axis=2).min(axis=1).max())


def _spin(loop: Array) -> Array:
    """Twice a polygon's signed area in each pair of axes, which tells its winding."""
    products = loop[:, :4].T @ np.roll(loop[:, :4], -1, axis=0)
    return np.asarray(products - products.T)


def _same(got: Array, wanted: Array, columns: int | None) -> bool:
    got, wanted = (each[: len(each) * (np.abs(_spin(each)).max() > CLOSE), :columns] for each in (got, wanted))
    return max(_apart(got, wanted), _apart(wanted, got), np.abs(_spin(got) - _spin(wanted)).max() / 20) < CLOSE


class ClipChecks:
    def __init__(self, subject: Subject) -> None:
        self._subject, self._planes = subject, list(PLANES)
        self._absent = [plane for plane in PLANES if self._first(_across(plane), "", 4)]

    def checks(self) -> list[Check]:
        plain = [each for plane in PLANES for each in _across(plane)] + [_polygon(each) for each in CORNERS]
        names = " and ".join(self._absent)
        missing = first(
            self._first(_across(plane), f"A plane is missing or wrong: it does not clip to the {names}.", 4)
            for plane in self._absent
        )
        inside = self._first(
            map(_polygon, INSIDE),
            "A polygon inside the view volume should come back as it is. A point on a plane is inside.",
            4,
        )
        runs = first(self._failure(each, error) for each in plain if (error := self._subject(each)[1]))

        # From here on, only the planes that work are expected.
        self._planes = [plane for plane in PLANES if plane not in self._absent]
        corners = self._first(
            map(_polygon, CORNERS), "Across several planes, each has to clip what the one before has left, in order.", 4
        )
        attributes = self._first(
            plain,
            "The attributes are not interpolated: a new corner takes them by the same share as its position.",
            None,
        )
        is_misplaced = attributes is not None and self._first([attributes.given], "", 4) is not None
        attributes = None if is_misplaced else attributes
        deep = [each for plane in self._planes for each in _across(plane, (1, 4, 2))]
        message = (
            "It seems to clip after the divide by w. Compare x, y and z with w itself, and cut all four in clip space."
        )
        divided = self._first(deep, message, 4 if attributes else None)
        message = (
            "A vertex behind the eye (w <= 0) is handled wrongly. "
            "It is simply outside the near plane: never divide by its w."
        )
        lacks_near = any("near" in plane for plane in self._absent)
        behind = None if lacks_near else self._first(map(_polygon, BEHIND), message, 4)
        no_cuts = "It has to cut in the right places first."
        return [
            Check("clip: runs", "It gives rows as wide as those it got.", runs),
            Check("clip: keeps the inside", "What is inside, or on a plane, is kept.", inside),
            Check("clip: six planes", "It clips to all six planes.", missing or corners),
            Check("clip: attributes", "New corners get interpolated attributes.", attributes).unless(
                is_misplaced or not deep, no_cuts
            ),
            Check("clip: before the divide", "It works in clip space, for any w.", divided).unless(not deep, no_cuts),
            Check("clip: behind the eye", "A vertex with w <= 0 is cut away.", behind).unless(
                lacks_near, "It has to clip to the near plane first."
            ),
        ]

    def _wanted(self, polygon: Array) -> Array:
        for plane in self._planes:
            polygon = keep_inside(polygon, polygon[:, :4] @ np.array(PLANES[plane], float))
        return polygon

    def _first(self, cases: Iterable[Array], message: str, columns: int | None) -> Failure | None:
        for polygon in cases:
            got, error = self._subject(polygon)
            if error or not _same(got, self._wanted(polygon), columns):
                shown = f"It gave {got.round(3).tolist()}; right is {self._wanted(polygon).round(3).tolist()}."
                return self._failure(polygon, f"{message} {error or shown}", by_attributes=columns is None)
        return None

    def _failure(self, polygon: Array, message: str, by_attributes: bool = False) -> Failure:
        axes = (4, 5) if by_attributes else sorted(np.unravel_index(np.abs(_spin(polygon)).argmax(), (4, 4)))
        low = polygon[:, axes].min(axis=0)
        span = np.ptp(polygon[:, axes], axis=0)
        loops = [
            ((each[:, axes] - low) / span * SIDE).clip(-SIDE, 2 * SIDE)
            for each in (polygon, self._subject(polygon)[0], self._wanted(polygon))
        ]
        got, wanted = (set(pixels_of(fill_polygon(each))) if len(each) > 2 else set() for each in loops[1:])
        legend = (
            "the two attributes" if by_attributes else f"clip space, {'xyzw'[axes[0]]} across and {'xyzw'[axes[1]]} up"
        )
        return Failure(message, polygon, marked(got, missing=wanted - got, wrong=got - wanted), loops[:1], legend)
