"""`rastertwin check`."""

import functools
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..errors import StageError
from ..output import image_bytes, write_files
from . import options
from .progress import Terminal

if TYPE_CHECKING:
    from ..exercises.findings import Check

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
        return [*lines, *filter(None, [self.remark, self._summary()])]

    def _summary(self) -> str:
        total = len(self.checks)
        failed, blocked = (sum(bool(getattr(each, key)) for each in self.checks) for key in ("failure", "obstacle"))
        if blocked:
            return f"{failed} of {total} checks failed, and {blocked} could not be run."
        if failed:
            return f"{failed} of {total} checks failed."
        if self.missing:
            return f"The {total} checks of {' and '.join(each for each in STAGES if each not in self.missing)} passed."
        return f"All {total} checks passed."


def parse_required(_context: click.Context, _option: click.Parameter, texts: tuple[str, ...]) -> list[str]:
    names = [name.strip() for text in texts for name in text.split(",")]
    if unknown := [name for name in names if name not in STAGES]:
        raise click.BadParameter(f"{unknown[0]!r} is no stage: the stages are {', '.join(STAGES)}")
    return names


def _graded_file(file: Path, required: list[str], timeout: float, terminal: Terminal) -> Graded:
    from ..exercises.suite import MOST_CHECKED_ROWS, run_checks
    from ..exercises.user_file import StagesFile, read_source

    user = StagesFile(file, read_source(file))
    user.most_rows = MOST_CHECKED_ROWS
    checks = run_checks(user.stages, timeout, functools.partial(terminal.progress, "Checking"))
    lacks = [name for name in user.missing if name in required]
    return Graded(file, checks, user.missing, user.describe_missing(), lacks)


def _graded_built_in(settings: tuple[str, ...], terminal: Terminal) -> Graded:
    from cpu_pipeline.compiler.kernel import on_compiling
    from cpu_pipeline.swap.exact import ExactStages

    from ..exercises.suite import run_checks
    from ..rendering.paths import COMPILING
    from ..rendering.settings import choices_of, rules_of
    from ..scene import Scene

    scene = Scene().updated(dict(map(options.parse_setting, settings)))
    with on_compiling(lambda: terminal.progress(COMPILING, None)):
        exact, chosen = ExactStages(rules_of(scene)), choices_of(scene, {})
        stages = {"triangle": chosen.triangle or exact.triangle, "line": chosen.line or exact.line, "clip": exact.clip}
        return Graded(None, run_checks(stages, progress=functools.partial(terminal.progress, "Checking")))


def _save_failures(results: list[Graded], folder: Path) -> bool:
    """Write a picture of each failure. With several files, each has a folder of its own. False if there is none."""
    pictures = {}
    for number, result in enumerate(results, start=1):
        inner = f"{number}-{result.file.stem}/" if result.file and len(results) > 1 else ""
        for each in result.checks:
            if each.failure:
                pictures[inner + re.sub(r"\W+", "-", each.name) + ".png"] = image_bytes(each.failure.image)
    if pictures:
        write_files(folder, pictures)
    return bool(pictures)


@click.command()
@click.option(
    "--stages",
    "files",
    type=options.FILE,
    multiple=True,
    metavar="FILE.py",
    help="Your own clip, line and triangle. Repeatable.",
)
@click.option(
    "--require",
    "required",
    multiple=True,
    metavar="STAGES",
    callback=parse_required,
    help="Such as triangle,line: a file without one fails.",
)
@click.option("--set", "settings", multiple=True, metavar="KEY=VALUE", help="Such as stages.triangle=scanline.")
@click.option("-o", "--output", type=options.FILE, metavar="DIR", help="Save a picture of each failure.")
@click.option(
    "--timeout",
    type=click.FloatRange(0, 1e6),
    default=10.0,
    metavar="SECONDS",
    help="For one call of yours; 0 is none.",
    show_default=True,
)
@options.json_option
def check(
    files: tuple[Path, ...],
    required: list[str],
    settings: tuple[str, ...],
    output: Path | None,
    timeout: float,
    as_json: bool,
) -> int:
    """Test clip, line and triangle: your own, or the built-in ones."""
    results = []
    with Terminal() as terminal, options.prints_aside(as_json):
        for file in files:
            try:
                results.append(_graded_file(file, required, timeout, terminal))
            except StageError as error:
                if len(files) == 1:
                    raise
                results.append(Graded(file, error=str(error)))
        results = results or [_graded_built_in(settings, terminal)]
    passed = all(each.passed for each in results)
    facts, lines = results[0].as_dict(), results[0].lines()
    if len(results) > 1:
        facts = {
            "passed": passed,
            "checks": [],
            "files": [{"file": str(each.file)} | each.as_dict() for each in results],
        }
        lines = [line for each in results for line in (f"{each.file}:", *each.lines(), "")]
        lines.append(f"{sum(each.passed for each in results)} of {len(results)} files passed.")
    if output and _save_failures(results, output):
        lines.append(f"Saved the failures' pictures in {output}")
    options.show(terminal, facts, as_json, lines)
    return 0 if passed else 1
