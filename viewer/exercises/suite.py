"""The conformance suite."""

from .check_clip import ClipChecks
from .check_line import line_checks
from .check_triangle import TriangleChecks
from .findings import Check, Stage, Subject

MOST_CHECKED_ROWS = 10_000  # the cases are small, so a stage that gives more may never stop


def run_checks(stages: dict[str, Stage], seconds: float = 0) -> list[Check]:
    """Check whichever of triangle, line and clip are given. A call that takes longer than `seconds` fails."""
    checks = []
    if "triangle" in stages:
        checks += TriangleChecks(Subject(stages["triangle"], 5, seconds)).checks()
    if "line" in stages:
        checks += line_checks(Subject(stages["line"], 3, seconds))
    if "clip" in stages:
        checks += ClipChecks(Subject(stages["clip"], 0, seconds)).checks()
    return checks
