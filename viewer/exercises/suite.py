"""The conformance suite."""

from collections.abc import Callable, Iterable

from .check_clip import ClipChecks
from .check_line import line_checks
from .check_triangle import TriangleChecks
from .findings import Check, Stage, Subject

MOST_CHECKED_ROWS = 10_000  # the cases are small, so a stage that gives more may never stop


def run_checks(
    stages: dict[str, Stage], seconds: float = 0, progress: Callable[[float], None] = lambda _: None
) -> list[Check]:
    """Check whichever of triangle, line and clip are given. A call that takes longer than `seconds` fails."""
    suites: dict[str, Callable[[Stage], Iterable[Check]]] = {
        "triangle": lambda stage: TriangleChecks(Subject(stage, 5, seconds)).checks(),
        "line": lambda stage: line_checks(Subject(stage, 3, seconds)),
        "clip": lambda stage: ClipChecks(Subject(stage, 0, seconds)).checks(),
    }
    checks: list[Check] = []
    for index, name in enumerate(name for name in suites if name in stages):
        progress(index / len(stages))
        checks += suites[name](stages[name])
    return checks
