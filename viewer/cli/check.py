"""`rastertwin check`."""

import functools
import re
from pathlib import Path

import click

from ..exercises.grading import STAGES, Graded, graded_apart, graded_file, table_rows
from ..output import image_bytes, write_files
from ..web_page import is_page
from . import options
from .progress import Terminal


def parse_required(_context: click.Context, _option: click.Parameter, texts: tuple[str, ...]) -> list[str]:
    names = [name.strip() for text in texts for name in text.split(",")]
    if unknown := [name for name in names if name not in STAGES]:
        raise click.BadParameter(f"{unknown[0]!r} is no stage: the stages are {', '.join(STAGES)}")
    return names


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
@click.argument("more", nargs=-1, type=options.FILE, metavar="[FILE.py]...")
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
@click.option(
    "-o",
    "--output",
    type=options.FILE,
    metavar="DIR",
    help="Save a picture of each failure; or, as FILE.html, one web page.",
)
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
    more: tuple[Path, ...],
    files: tuple[Path, ...],
    required: list[str],
    settings: tuple[str, ...],
    output: Path | None,
    timeout: float,
    as_json: bool,
) -> int:
    """Test clip, line and triangle: your own, or the built-in ones. Name several files to grade a class."""
    files += more
    results = []
    with Terminal() as terminal, options.prints_aside(as_json):
        if len(files) == 1:  # in this process, so that a debugger works
            results.append(graded_file(files[0], required, timeout, functools.partial(terminal.progress, "Checking")))
        for file in files if len(files) > 1 else ():
            terminal.progress("Checking", len(results) / len(files))
            results.append(graded_apart(file, required, timeout))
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
        rows = table_rows(results)
        width = max(len(name) for name, *_ in rows)
        lines += [(name.ljust(width + 2) + "".join(each.ljust(11) for each in cells)).rstrip() for name, *cells in rows]
        lines.append(f"{sum(each.passed for each in results)} of {len(results)} files passed.")
    if output and is_page(output):
        from ..exercises.page import class_page

        write_files(output.parent, {output.name: class_page(results, output.stem)}, files)
        lines.append(f"Saved {output}")
    elif output and _save_failures(results, output):
        lines.append(f"Saved the failures' pictures in {output}")
    options.show(terminal, facts, as_json, lines)
    return 0 if passed else 1
