"""What a check found, and a picture of it."""

import dataclasses
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from cpu_pipeline.compiler.arrays import Array

from ..errors import StageError
from .time_limit import time_limit

Pixels = set[tuple[int, int]]
Stage = Callable[[Array], Array]

MARKS = {
    ".": ("", (34, 37, 46)),
    "#": ("right", (150, 160, 180)),
    "o": ("missing", (70, 130, 255)),
    "x": ("wrong", (255, 70, 70)),
    "2": ("drawn twice", (255, 200, 50)),
}
OUTLINE = (90, 255, 220)
WIDEST = 40
CELL = 24


@dataclass
class Failure:
    message: str
    given: Array
    marks: dict[tuple[int, int], str] = field(default_factory=dict)
    outlines: list[Array] = field(default_factory=list)  # in the marks' coordinates
    legend: str = ""

    def _box(self) -> tuple[range, range]:
        """The columns and the rows that the picture of this failure shows, the top row first."""
        points = np.concatenate([np.reshape(each, (-1, 2)) for each in self.outlines])
        low = np.floor(points.min(axis=0)).astype(int)
        high = np.ceil(points.max(axis=0)).astype(int)
        near = [pixel for pixel in self.marks if (np.abs(np.subtract(pixel, (low + high) / 2)) < WIDEST / 2).all()]
        left, bottom = np.min([low, *near], axis=0)
        right, top = np.max([high - 1, low, *near], axis=0)
        return range(left - 1, right + 2), range(top + 1, bottom - 2, -1)

    @property
    def extent(self) -> str:
        columns, rows = self._box()
        return self.legend or f"x from {columns[0]} to {columns[-1]}, y from {rows[-1]} up to {rows[0]}"

    @property
    def colors(self) -> dict[str, tuple[int, ...]]:
        """What each colour of the image means."""
        marks = {meaning: color for mark, (meaning, color) in MARKS.items() if meaning and mark in self.marks.values()}
        return {**marks, "the exact outline": OUTLINE}

    @property
    def picture(self) -> list[str]:
        columns, rows = self._box()
        meanings = ", ".join(f"{mark} {MARKS[mark][0]}" for mark in MARKS if mark in self.marks.values())
        return [
            *(" ".join(self.marks.get((x, y), ".") for x in columns) for y in rows),
            f"{self.extent}; {meanings}".strip("; "),
        ]

    @property
    def image(self) -> Array:
        from PIL import Image, ImageDraw

        columns, rows = self._box()
        image = Image.new("RGB", (len(columns) * CELL, len(rows) * CELL))
        pen = ImageDraw.Draw(image)
        for down, y in enumerate(rows):
            for across, x in enumerate(columns):
                left, top = across * CELL, down * CELL
                pen.rectangle((left, top, left + CELL - 2, top + CELL - 2), MARKS[self.marks.get((x, y), ".")][1])
                pen.circle((left + CELL / 2 - 0.5, top + CELL / 2 - 0.5), 1.5, (0, 0, 0))
        for outline in self.outlines:
            corners = [((x - columns[0]) * CELL, (rows[0] + 1 - y) * CELL) for x, y in outline.tolist()]
            pen.line(corners + corners[:1], OUTLINE, 2)
        return np.asarray(image)


@dataclass
class Check:
    name: str
    promise: str  # what holds if it passes
    failure: Failure | None
    obstacle: str = ""  # why it could not be run

    @property
    def passed(self) -> bool:
        return not (self.failure or self.obstacle)

    def unless(self, is_blocked: object, obstacle: str) -> "Check":
        """Mark the check as not run, if it found no fault only because it had nothing to look at."""
        return dataclasses.replace(self, obstacle=obstacle) if is_blocked and self.passed else self

    def as_dict(self) -> dict[str, object]:
        failure = self.failure
        message = failure.message if failure else self.obstacle or self.promise
        facts = {"name": self.name, "passed": self.passed, "ran": not self.obstacle, "message": message}
        return facts | ({"input": failure.given.tolist(), "picture": failure.picture} if failure else {})


def first(failures: Iterable[Failure | None]) -> Failure | None:
    """The first failure, if there is one. Cases go from small to large, so the first that fails is the smallest."""
    return next(filter(None, failures), None)


def marked(right: Pixels, **others: Pixels) -> dict[tuple[int, int], str]:
    by_meaning = {"missing": "o", "wrong": "x", "twice": "2"}
    return dict.fromkeys(right, "#") | {pixel: by_meaning[name] for name, pixels in others.items() for pixel in pixels}


def pixels_of(rows: Array) -> list[tuple[int, int]]:
    return [(x, y) for x, y in np.floor(np.nan_to_num(rows[:, :2]).clip(-1e9, 1e9)).astype(int).tolist()]


class Subject:
    """A stage under test. Each input is tried once, and a failure is a result like any other."""

    def __init__(self, stage: Stage, columns: int, seconds: float) -> None:
        self._stage, self._columns, self._seconds = stage, columns, seconds
        self._results: dict[bytes, tuple[Array, str]] = {}
        self._hangs = 0
        self.is_transposed = False  # its x and y are swapped back, so that the other checks can go on

    def __call__(self, given: ArrayLike) -> tuple[Array, str]:
        """Call the stage. Gives its rows, and the reason if it failed and so has none."""
        given = np.array(given, np.float64)
        if given.tobytes() not in self._results:
            try:
                # Once it has hung it is likely to hang again, and the rest of the cases should not take all day.
                with (
                    time_limit(self._seconds and max(self._seconds / 10**self._hangs, 0.1)),
                    np.errstate(all="ignore"),
                ):
                    result = self._stage(given), ""
            except StageError as error:
                self._hangs = min(self._hangs + ("did not finish" in str(error)), 9)
                result = (
                    np.empty((0, self._columns or given.shape[1])),
                    " | ".join(map(str.strip, str(error).split("\n    input")[0].split("\n"))),
                )
            self._results[given.tobytes()] = result
        rows, reason = self._results[given.tobytes()]
        return np.column_stack([rows[:, 1::-1], rows[:, 2:]]) if self.is_transposed else rows, reason


def check_axes(name: str, subject: Subject, cases: list[Array]) -> Check:
    """Check that a rasteriser gives x before y. If it does not, the subject makes up for that from here on."""

    def strays(given: Array, axes: slice) -> Array:
        centres = subject(given)[0][:, axes] + 0.5
        return np.asarray(((centres < given.min(axis=0) - 1.5) | (centres > given.max(axis=0) + 1.5)).any(axis=1))

    as_given, swapped = (sum(strays(each, axes).sum() for each in cases) for axes in (np.s_[:2], np.s_[1::-1]))
    failure = None
    if as_given > 10 * swapped:
        given = next(each for each in cases if strays(each, np.s_[:2]).any())
        wrong = set(pixels_of(subject(given)[0]))
        subject.is_transposed = True
        right = set(pixels_of(subject(given)[0]))
        message = "x and y are swapped. A row begins with x, the column, though an image is indexed [y, x]."
        failure = Failure(message, given, marked(right, missing=right - wrong, wrong=wrong - right), [given])
    return Check(f"{name}: x and y", "x comes before y.", failure)
