"""Compares every built-in scene on this driver."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..errors import DriverError
from ..rendering.paths import Paths
from ..rendering.picture import Size
from ..scene.loading import built_in_scenes, load
from .causes import PHRASES
from .comparison import compare
from .driver import following_driver
from .report import Limits, Outcome, Report

RESULTS = {
    Outcome.MATCH: "match",
    Outcome.LEGAL: "legal",
    Outcome.INTENDED: "another algorithm",
    Outcome.DIFFERENT: "DIFFERENT",
}
NOT_DRAWN = "not drawn"


@dataclass(frozen=True)
class SceneResult:
    name: str
    result: str
    passed: bool = False
    legal: bool = False
    over_tolerance: int = 0
    causes: dict[str, int] = field(default_factory=dict)
    error: str | None = None  # why the driver could not draw it

    @property
    def details(self) -> str:
        return self.error or ", ".join(f"{count:,} {PHRASES[key]}" for key, count in self.causes.items() if count)


def _result_of(name: str, report: Report) -> SceneResult:
    return SceneResult(
        name,
        result=RESULTS[report.outcome],
        passed=report.passed,
        legal=report.legal,
        over_tolerance=report.over_tolerance,
        causes=report.causes,
    )


def survey_scenes(paths: Paths, size: Size) -> Iterator[SceneResult]:
    """A scene with a size of its own keeps it."""
    for index, (name, built_in) in enumerate(built_in_scenes().items()):
        paths.progress("Comparing the built-in scenes", index / len(built_in_scenes()))
        scene = following_driver(load(built_in.path), paths, wanted=None, beside_opengl=True)
        try:
            yield _result_of(name, compare(paths, scene, ("gpu", "cpu"), scene.size or size, Limits()))
        except DriverError as error:
            yield SceneResult(name, NOT_DRAWN, error=str(error))


def as_table(results: list[SceneResult]) -> list[str]:
    """Lay the results out as a table in Markdown, which also reads well as plain text."""
    lines = [
        f"| {'Scene':20} | {'Result':17} | {'Pixels':>7} | Causes |",
        f"|{'-' * 22}|{'-' * 19}|{'-' * 8}:|--------|",
    ]
    lines += [f"| {each.name:20} | {each.result:17} | {each.over_tolerance:7,} | {each.details} |" for each in results]
    return lines
