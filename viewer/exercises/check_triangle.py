"""The checks of `triangle`. Which winding works and where it samples are found first, and the other checks allow
for those, so that each mistake fails under its own name."""

import itertools
from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.textbook.polygons.properties import turn

from .findings import Check, Failure, Pixels, Subject, check_axes, first, marked, pixels_of

SNAP = 0.09  # pixels: with 4 sub-pixel bits an edge may move this far
CENTRE = (0.5, 0.5)
SAMPLE_POINTS = [CENTRE, *(point for point in itertools.product((0, 0.5, 1), repeat=2) if point != CENTRE)]
FLAT = [
    [(1.5, 1.5)] * 3,
    [(1.5, 1.5), (4.5, 1.5), (2.5, 1.5)],
    [(1.5, 1.5), (1.5, 1.5), (1.5, 4.5)],
    [(1.5, 1.5), (3.5, 3.5), (5.5, 5.5)],
    [(1, 1), (3, 2), (7, 4)],
]


def _area(corners: Array) -> float:
    return float(turn(*corners) / 2)


def _lone_triangles() -> list[Array]:
    """Triangles that are counter-clockwise and not thin.

    Right angles put whole rows of pixels against each side of the bounding box.
    """
    boxes = [np.array([(1.25, 1.25), (far, 1.25), (far, far + 1), (1.25, far + 1)]) for far in (2.75, 5.75)]
    rng = np.random.default_rng(0)
    anyhow = [rng.uniform(1, 1 + size, (3, 2)).round(2) for size in (4, 7, 12, 30) for _ in range(16)]
    fat = [each for each in anyhow if abs(_area(each)) > 0.2 * np.ptp(each, axis=0).max() ** 2 > 1.2]
    triangles = [np.roll(box, step, axis=0)[:3] for box in boxes for step in range(4)] + fat
    triangles += [np.array([(1.25, 1.25), (1.875, 1.25), (1.5, 1.875)]), np.array([(1.0, 1), (9, 1), (5, 8)])]
    return sorted((each if _area(each) > 0 else each[::-1] for each in triangles), key=_area)


def _fans() -> Iterator[tuple[Array, Array]]:
    """Convex outlines, and a point inside that their triangles share. Their edges run through pixel centres."""
    for reach in (2, 4):
        square = np.array([(-1, -1), (0, -1), (1, -1), (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0)]) * reach
        yield square[1::2] + reach + 1.5, np.full(2, reach + 1.5)
        yield square[::2] + reach + 1.5, np.full(2, reach + 1.5)
        yield square + reach + 1.0, np.full(2, reach + 1.0)
    yield np.array([(1.5, 3.5), (7.5, 1.5), (9.5, 7.5), (3.5, 9.5)]), np.array([5.5, 5.5])
    rng = np.random.default_rng(1)
    for _ in range(6):
        angles = (np.arange(7) + rng.uniform(0, 0.6, 7)) * 2 * np.pi / 7
        yield (np.column_stack([np.cos(angles), np.sin(angles)]) * 14 + 16).round(3), rng.uniform(13, 19, 2).round(3)


def _inside(outline: Array, sample: ArrayLike, margin: float) -> Pixels:
    """The pixels whose sample points are further than this inside a convex, counter-clockwise outline."""
    pixels = np.indices((int(outline.max()) + 4,) * 2).reshape(2, -1) - 1
    points = pixels + np.reshape(sample, (2, 1))
    edges = zip(outline, np.roll(outline, -1, axis=0), strict=True)
    depths = np.min([turn(start, end, points) / np.hypot(*(end - start)) for start, end in edges], axis=0)
    return set(pixels_of(pixels.T[depths > margin]))


class TriangleChecks:
    def __init__(self, subject: Subject) -> None:
        self._subject, self._cases = subject, _lone_triangles()
        aside = [np.add(each[::step], (12, 0)) for each in self._cases[:16] for step in (1, -1)]  # off the diagonal
        self._axes = check_axes("triangle", subject, aside)
        drawing = {step: sum(len(subject(each[::step])[0]) > 0 for each in self._cases) for step in (1, -1)}
        self._windings = [step for step, count in drawing.items() if 2 * count >= max(drawing.values())]
        self._tried = [each[::step] for each in self._cases for step in self._windings]
        errors = {sample: [self._errors(each, sample) for each in self._tried] for sample in SAMPLE_POINTS}
        # Missing pixels may have other causes, but extra ones point to the sampling.
        self._sample = min(
            errors, key=lambda sample: sum(len(missing) + 5 * len(extra) for missing, extra in errors[sample])
        )
        if 2 * sum(len(extra) for _, extra in errors[self._sample]) >= sum(len(extra) for _, extra in errors[CENTRE]):
            self._sample = CENTRE

    def checks(self) -> list[Check]:
        tried = self._tried
        runs = Check(
            "triangle: runs", "It gives rows of whole x and y and three weights.", first(map(self._runs, tried))
        )
        others = [self._axes, *self._coverage_checks(), *self._weight_checks(), self._zero_area_check()]
        never_runs = all(self._subject(each)[1] for each in tried)
        draws_nothing = not any(map(self._drawn, tried))
        obstacle = "It has to run first." if never_runs else "It has to draw some pixels first."
        return [runs, *(each.unless(draws_nothing, obstacle) for each in others)]

    def _coverage_checks(self) -> list[Check]:
        tried = self._tried
        windings = first(map(self._wound, self._cases))
        rims, coverage = (first(self._covered(each, at_rim) for each in tried) for at_rim in (True, False))
        gaps, double_hits = (first(self._shared(*fan, gaps=gaps) for fan in _fans()) for gaps in (True, False))
        fans_fail = all(any(self._subject(each)[1] for each in self._fan(*fan)) for fan in _fans())
        no_fans = "It fails on the triangles that share edges."
        return [
            Check("triangle: both windings", "Clockwise and counter-clockwise corners both work.", windings),
            Check(
                "triangle: pixel centres", "It samples at (x + 0.5, y + 0.5).", first(map(self._sampled, tried))
            ).unless(coverage, "Its coverage has to be right first."),
            Check("triangle: bounding box", "It reaches the outermost rows and columns.", rims),
            Check("triangle: coverage", "It draws what is inside, and nothing else.", coverage),
            Check("triangle: no gaps", "Triangles that share an edge leave no pixel out.", gaps).unless(
                fans_fail, no_fans
            ),
            Check("triangle: no double hits", "They draw no pixel twice.", double_hits).unless(fans_fail, no_fans),
        ]

    def _weight_checks(self) -> list[Check]:
        sums, order, values = (
            first(self._weighed(each, aspect) for each in self._tried) for aspect in ("sum", "order", "values")
        )
        fit_no_order = any(all(wrong.any() for wrong in self._misplaced(each).values()) for each in self._tried)
        return [
            Check("triangle: weights sum to 1", "The weights sum to 1.", sums),
            Check("triangle: weight order", "Alpha, beta and gamma belong to the corners in turn.", order).unless(
                fit_no_order, "The weights have to fit the corners in some order first."
            ),
            Check("triangle: weight values", "The weights give back the sample point.", values).unless(
                fit_no_order, "The weights have to sum to 1 first."
            ),
        ]

    def _zero_area_check(self) -> Check:
        failure = first(self._flat(np.array(each, float)) for each in FLAT)
        return Check("triangle: zero area", "A triangle with no area draws nothing.", failure)

    def _drawn(self, corners: Array) -> Pixels:
        return set(pixels_of(self._subject(corners)[0]))

    def _errors(self, corners: Array, sample: ArrayLike) -> tuple[Pixels, Pixels]:
        """The pixels that are missing, and those that are extra."""
        outline = corners if _area(corners) > 0 else corners[::-1]
        drawn = self._drawn(corners)
        if self._subject(corners)[1]:
            return set(), set()
        return _inside(outline, sample, SNAP) - drawn, drawn - _inside(outline, sample, -SNAP)

    def _failure(self, message: str, corners: Array, **marks: Pixels) -> Failure:
        return Failure(message, corners, marked(self._drawn(corners), **marks), [corners])

    def _runs(self, corners: Array) -> Failure | None:
        rows, error = self._subject(corners)
        if error or (rows[:, :2] % 1 != 0).any():
            return self._failure(
                error or "x and y should be whole numbers: they name a pixel, not its centre.", corners
            )
        return None

    def _wound(self, corners: Array) -> Failure | None:
        corners, name = (corners[::-1], "Clockwise") if self._windings == [1] else (corners, "Counter-clockwise")
        if len(self._windings) == 2 or self._drawn(corners) or not (other := self._drawn(corners[::-1])):
            return None
        return self._failure(
            f"{name} triangles are not drawn: only one winding works. Allow for the sign of the area.",
            corners,
            missing=other,
        )

    def _sampled(self, corners: Array) -> Failure | None:
        missing, extra = self._errors(corners, CENTRE)
        if self._sample == CENTRE or not (missing or extra):
            return None
        where = "a corner of the pixel" if 0.5 not in self._sample else "the border of the pixel"
        message = "It samples at {}, (x + {:g}, y + {:g}). The centre is (x + 0.5, y + 0.5).".format(
            where, *self._sample
        )
        return self._failure(message, corners, missing=missing, wrong=extra)

    def _covered(self, corners: Array, at_rim: bool) -> Failure | None:
        missing, extra = self._errors(corners, self._sample)
        rim = self._at_rim(missing, corners)
        if at_rim and rim and self._only_rims_are_missing():
            message = (
                "The bounding box is too short: an outermost row or column is missing. "
                "Round its ends outwards, and include the last."
            )
            return self._failure(message, corners, missing=missing)
        if not at_rim and (extra or missing - rim):
            message = (
                "It draws pixels whose centres are outside the triangle."
                if extra
                else "It leaves out pixels whose centres are inside."
            )
            return self._failure(message, corners, missing=missing, wrong=extra)
        return None

    def _at_rim(self, pixels: Pixels, corners: Array) -> Pixels:
        """The pixels that lie in the outermost rows and columns of the triangle's box."""
        centre = (corners.min(axis=0) + corners.max(axis=0)) / 2
        half = np.ptp(corners, axis=0) / 2
        return {pixel for pixel in pixels if -1 <= (np.abs(np.add(pixel, self._sample) - centre) - half).max() <= 0}

    def _only_rims_are_missing(self) -> bool:
        largest = self._tried[-1]
        return len(self._errors(largest, self._sample)[0]) < len(self._drawn(largest)) / 4

    def _fan(self, outline: Array, hub: Array) -> Array:
        corners = zip(outline, np.roll(outline, -1, axis=0), strict=True)
        return np.asarray(np.array([(hub, start, end) for start, end in corners]) + self._sample - CENTRE)

    def _shared(self, outline: Array, hub: Array, gaps: bool) -> Failure | None:
        fan = self._fan(outline, hub)
        outline = fan[:, 1]
        for steps in dict.fromkeys(itertools.product(self._windings, repeat=2)):
            triangles = np.array([each[:: steps[index % 2]] for index, each in enumerate(fan)])
            hits = Counter(pixel for each in triangles for pixel in pixels_of(self._subject(each)[0]))
            faults = {pixel for pixel, count in hits.items() if count > 1}
            if gaps:  # on shared edges only: other missing pixels have other names
                faults = _inside(outline, self._sample, SNAP).difference(
                    hits, *(_inside(each, self._sample, SNAP) for each in fan)
                )
                if faults and any(self._covered(each, at_rim=True) for each in self._tried):
                    faults = faults.difference(*(self._at_rim(faults, each) for each in fan))
            if faults and not any(self._subject(each)[1] for each in triangles):
                message = (
                    f"Pixel {min(faults)} lies on a shared edge and is drawn "
                    f"{'by no triangle, which leaves a gap' if gaps else 'twice'}."
                )
                message += " A tie rule must give each edge to exactly one of its triangles."
                return Failure(
                    message, triangles, marked(set(hits), **{"missing" if gaps else "twice": faults}), list(triangles)
                )
        return None

    def _misplaced(self, corners: Array) -> dict[tuple[int, ...], Array]:
        """Try the weights in each order, and say for which rows they do not give back the sample point."""
        rows = self._subject(corners)[0]
        points = np.floor(rows[:, :2]) + self._sample
        with np.errstate(all="ignore"):
            weights = rows[:, 2:] / rows[:, 2:].sum(axis=1, keepdims=True)
            return {
                order: ~(np.abs(weights[:, order] @ corners - points).max(axis=1, initial=0) <= SNAP)
                for order in itertools.permutations(range(3))
            }

    def _weighed(self, corners: Array, aspect: str) -> Failure | None:
        rows, off = self._subject(corners)[0], self._misplaced(corners)
        sums = rows[:, 2:].sum(axis=1)
        fitting = next((order for order, wrong in off.items() if not wrong.any()), None)
        unsummed = ~(np.abs(sums - 1) < 1e-3)
        if aspect == "sum" and unsummed.any():
            wrong = unsummed
            message = (
                f"The weights do not sum to 1, but to {sums[unsummed][0]:.4g}. Divide by the whole triangle's area."
            )
        elif aspect == "order" and fitting not in (None, (0, 1, 2)) and len(rows) > 2:
            names = ", ".join(("alpha", "beta", "gamma")[each] for each in np.argsort(fitting or ()))
            wrong = off[0, 1, 2]
            message = f"The weights are in the wrong order: {names}. A corner's weight comes from the edge opposite it."
        elif aspect == "values" and fitting is None and not unsummed.any():
            wrong = off[0, 1, 2]
            message = "Alpha, beta and gamma times the corners should give the pixel's centre, and do not."
        else:
            return None
        return self._failure(message, corners, wrong=set(pixels_of(rows[wrong])))

    def _flat(self, corners: Array) -> Failure | None:
        rows, error = self._subject(corners)
        if error:
            return self._failure(f"It crashes on a triangle with zero area: {error}", corners)
        if len(rows):
            return self._failure(
                "It draws pixels for a triangle with zero area. OpenGL draws none.", corners, wrong=self._drawn(corners)
            )
        return None
