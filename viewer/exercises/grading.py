"""Grades files of stages. In a class, each gets a process of its own, so that none can crash or change another."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import RastertwinError
from ..processes import start_module

if TYPE_CHECKING:
    from .findings import Check

WHOLE_FILE = 12  # a file may take as long as so many of its calls may
STAGES = ("triangle", "line", "clip")


@dataclass
class Graded:
    """What the checks have found in one file, or in the built-in stages."""

    file: Path | None
    checks: "list[Check]" = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    remark: str = ""  # on those
    lacks: list[str] = field(default_factory=list)  # those of them that are required
    error: str | None = None  # why the file could not be loaded

    @property
    def passed(self) -> bool:
        return not (self.error or self.lacks) and all(each.passed for each in self.checks)

    def as_dict(self) -> dict[str, object]:
        checks = [each.as_dict() for each in self.checks]
        return {"passed": self.passed, "checks": checks, "missing": self.missing, "error": self.error}

    def lines(self) -> list[str]:
        if self.error:
            return self.error.split("\n")
        lines = []
        for each in self.checks:
            status = "FAILED" if each.failure else "not run" if each.obstacle else "passed"
            lines.append(f"{status}  {each.name} ({each.obstacle})" if each.obstacle else f"{status}  {each.name}")
            if failure := each.failure:
                details = (failure.message, f"input: {failure.given.tolist()}", *failure.picture, "")
                lines += [f"        {line}" for line in details]
        lines += [f"FAILED  {name}: it is required, but was not found" for name in self.lacks]
        return [*lines, *filter(None, [self.remark, self.summary()])]

    def summary(self) -> str:
        total = len(self.checks)
        failed, blocked = (sum(bool(getattr(each, key)) for each in self.checks) for key in ("failure", "obstacle"))
        if blocked:
            return f"{failed} of {total} checks failed, and {blocked} could not be run."
        if failed:
            return f"{failed} of {total} checks failed."
        if self.missing:
            return f"The {total} checks of {' and '.join(each for each in STAGES if each not in self.missing)} passed."
        return f"All {total} checks passed."


def graded_file(
    file: Path, required: Sequence[str], timeout: float, progress: Callable[[float], None] = lambda _: None
) -> Graded:
    from .suite import MOST_CHECKED_ROWS, run_checks
    from .user_file import StagesFile, read_source

    user = StagesFile(file, read_source(file))
    user.most_rows = MOST_CHECKED_ROWS
    checks = run_checks(user.stages, timeout, progress)
    lacks = [name for name in user.missing if name in required]
    return Graded(file, checks, user.missing, user.describe_missing(), lacks)


def graded_apart(file: Path, required: Sequence[str], timeout: float) -> Graded:
    seconds = timeout and max(WHOLE_FILE * timeout, 30)
    with start_module("viewer.exercises.grading") as process:
        try:
            answer = process.communicate(pickle.dumps((file, required, timeout)), seconds or None)[0]
        except subprocess.TimeoutExpired:
            process.kill()
            return Graded(file, error=f"{file}: did not finish in {seconds:g} s")
    if not answer or process.returncode:
        return Graded(file, error=f"{file}: has ended its process, with status {process.returncode}")
    return Graded(**pickle.loads(answer))


def table_rows(results: Sequence[Graded]) -> list[list[str]]:
    """Give a heading, and a row for each file: how many checks of each stage it passes."""
    rows = [["file", *STAGES, "result"]]
    for result in results:
        cells = []
        for stage in STAGES:
            checks = [each for each in result.checks if each.name.startswith(stage)]
            cells.append(
                f"{sum(each.passed for each in checks)} of {len(checks)}"
                if checks
                else "missing"
                if stage in result.lacks
                else "-"
            )
        rows.append(
            [
                str(result.file or "built in"),
                *cells,
                "not loaded" if result.error else "passed" if result.passed else "FAILED",
            ]
        )
    return rows


def _serve() -> None:
    """What the file prints goes to standard error, out of the answer's way."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    file, required, timeout = pickle.load(sys.stdin.buffer)
    try:
        result = graded_file(file, required, timeout)
    except RastertwinError as error:
        result = Graded(file, error=str(error))
    pickle.dump(vars(result), answers)
    answers.flush()
    sys.stdout.flush()
    os._exit(0)  # a thread that the file has started must not keep the class waiting


if __name__ == "__main__":
    _serve()
