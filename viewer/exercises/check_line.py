"""The checks of `line`. OpenGL lets a line lie up to a pixel off, and either end pixel may be left out."""

import itertools

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from .findings import Check, Failure, Subject, check_axes, first, marked, pixels_of

STEPS = [(5, 0), (5, 5), (5, 2), (6, 1), (11, 4), (13, 12), (23, 9)]
SHIFTS = [np.array([(0.3, -0.2), (-0.35, 0.4)]), np.array([(-0.4, 0.35), (0.2, -0.3)])]
WAYS = ["right", "up", "left", "down"]


def _cases() -> list[Array]:
    """Lines in all eight octants, first between pixel centres and then between other points."""
    steps = {
        (x * flip_x, y * flip_y)[::swap]
        for x, y in STEPS
        for flip_x, flip_y, swap in itertools.product((1, -1), repeat=3)
    }
    ordered = sorted(steps, key=lambda step: (np.abs(step).max(), np.negative(step).tolist()))
    centred = [np.array([(0, 0), step]) - np.minimum(step, 0) + 2.5 for step in ordered]
    return centred + [each + shift for each in centred for shift in SHIFTS]


class Run:
    """One line's pixels, measured along its major axis and across it."""

    def __init__(self, subject: Subject, ends: Array) -> None:
        self.rows, self.error = subject(ends)
        self.ends = ends
        self.step = ends[1] - ends[0]
        self.pixels = pixels_of(self.rows)
        self.centred = bool((ends % 1 == 0.5).all())
        diagonal = abs(abs(self.step[0]) - abs(self.step[1])) < 2 and not self.centred  # either axis may count as major
        self.major = int(np.abs(self.step).argmax())
        self.length, self.slack = abs(self.step[self.major]), 1.5 + diagonal
        offsets = np.reshape(self.pixels, (-1, 2)) + 0.5 - ends[0]
        self.along = offsets[:, self.major] / self.step[self.major] * self.length
        across = offsets[:, 1 - self.major] - self.along / self.length * self.step[1 - self.major]
        self.astray = (np.abs(across) > (1.001 if self.centred else 1.5)) | (
            np.abs(self.along - self.length / 2) > self.length / 2 + self.slack
        )
        self.follows = len(set(self.pixels)) > 1 and not self.astray.any()

    def failure(self, message: str, wrong: Array | None = None) -> Failure:
        ideal = pixels_of(np.linspace(self.ends[0], self.ends[1], round(self.length) + 1))
        reached = {pixel[self.major] for pixel, astray in zip(self.pixels, self.astray, strict=True) if not astray}
        missing = {pixel for pixel in ideal if pixel[self.major] not in reached and wrong is None}
        bad = set(pixels_of(self.rows[self.astray if wrong is None else wrong]))
        return Failure(message, self.ends, marked(set(self.pixels), missing=missing, wrong=bad), [self.ends])


def _runs(run: Run, any_works: bool) -> Failure | None:
    if run.error and not any_works:
        return run.failure(run.error)
    if (run.rows[:, :2] % 1 != 0).any():
        return run.failure("x and y should be whole numbers: they name a pixel, not its centre.")
    return None


def _octant(run: Run) -> Failure | None:
    if run.follows:
        return None
    ways = [WAYS[axis + 2 * (run.step[axis] < 0)] for axis in (run.major, 1 - run.major) if run.step[axis]]
    fault = f"fails: {run.error}" if run.error else "strays from its course." if run.astray.any() else "is not drawn."
    return run.failure(f"An octant is missing: a line that runs {' and less far '.join(ways)} {fault}")


def _unbroken(run: Run) -> Failure | None:
    if not run.follows:
        return None
    pixels, minor = np.array(run.pixels), 1 - run.major
    ordered = pixels[np.lexsort((pixels[:, minor] * np.sign(run.step[minor]), run.along))]
    if np.abs(np.diff(ordered, axis=0)).max() > 1:
        return run.failure(
            "The line is broken: its pixels do not all touch. Step one pixel at a time along the longer axis."
        )
    if max(run.along.min(), run.length - run.along.max()) > run.slack + (not run.centred):
        return run.failure("The line is broken off: it stops more than a pixel short of an end.")
    return None


def _thin(run: Run) -> Failure | None:
    doubled = (run.along[:, None] == run.along).sum(axis=1) > 1
    if run.follows and run.centred and doubled.any():
        return run.failure("It draws more than one pixel for a step along the longer axis.", doubled)
    return None


def _shares(run: Run) -> Failure | None:
    wrong = ~(np.abs(run.rows[:, 2] * run.length - run.along) <= (0.6 if run.centred else run.slack))
    if not (run.follows and wrong.any()):
        return None
    index = int(wrong.argmax())
    message = (
        f"t is wrong: {run.rows[index, 2]:.3g} at pixel {run.pixels[index]}, where "
        f"it should be about {run.along[index] / run.length:.3g}."
    )
    return run.failure(message + " It runs from 0 at the first end that was given to 1 at the second.", wrong)


def line_checks(subject: Subject) -> list[Check]:
    axes = check_axes("line", subject, _cases()[:32])
    runs = [Run(subject, ends) for ends in _cases()]
    any_works, any_follows = any(not run.error for run in runs), any(run.follows for run in runs)
    along_the_line = [
        Check("line: unbroken", "Each pixel touches the next, from end to end.", first(map(_unbroken, runs))),
        Check("line: one pixel a step", "Each step along the longer axis has one pixel.", first(map(_thin, runs))),
        Check("line: t", "t runs evenly from 0 to 1.", first(map(_shares, runs))),
    ]
    return [
        Check("line: runs", "It gives rows of whole x and y, and t.", first(_runs(run, any_works) for run in runs)),
        axes.unless(not any(run.pixels for run in runs), "It has to draw some pixels first."),
        Check("line: all octants", "Lines in every direction follow their course.", first(map(_octant, runs))),
        *(each.unless(not any_follows, "Some line has to follow its course first.") for each in along_the_line),
    ]
