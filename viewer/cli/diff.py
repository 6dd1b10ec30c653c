"""`rastertwin diff`."""

import contextlib
import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import click

from ..errors import RastertwinError
from ..output import write_files
from ..web_page import is_page
from . import options
from .options import Request
from .progress import Terminal

if TYPE_CHECKING:
    from ..compare.report import Report
    from ..rendering.paths import Paths


def parse_pair(_context: click.Context, _option: click.Parameter, text: str | None) -> tuple[str, str] | None:
    if text is None:
        return None
    first, _, second = text.replace(" ", "").partition(",")
    if not {first, second} <= {"gpu", "cpu", "ray", "program", "repaired"}:
        raise click.BadParameter(f"{text!r} should be two of gpu, cpu, ray, program and repaired, such as cpu,ray")
    return first, second


def parse_versus(_context: click.Context, _option: click.Parameter, texts: tuple[str, ...]) -> dict[str, object]:
    return dict(options.parse_setting(text, "--versus") for text in texts)


def check_pair(pair: tuple[str, str] | None, versus: dict[str, object]) -> None:
    if pair and pair[0] == pair[1] and not versus:
        raise RastertwinError(f"--paths {','.join(pair)}: the two should differ, unless --versus changes a setting")


paths_option = click.option(
    "--paths",
    "pair",
    metavar="A,B",
    callback=parse_pair,
    help="Two of gpu, cpu, ray and program. Default: gpu,cpu; for a capture, program,cpu.",
)
versus_option = click.option(
    "--versus", multiple=True, metavar="KEY=VALUE", callback=parse_versus, help="A change for the second picture alone."
)
tolerance_option = click.option(
    "--tolerance",
    type=click.IntRange(0, 255),
    metavar="N",
    default=2,
    help="Levels that a pixel may be off.",
    show_default=True,
)


@click.command()
@options.source_argument
@options.more_sources_argument
@click.option(
    "-o",
    "--output",
    type=options.FILE,
    metavar="DIR",
    help="Save the pictures, the report and the scene; or, as FILE.html, one web page.",
)
@tolerance_option
@click.option(
    "--budget",
    type=float,
    default=0.1,
    metavar="PERCENT",
    help="Of the pixels that may be further off.",
    show_default=True,
)
@click.option(
    "--budget-counts",
    type=click.Choice(["all", "unexplained"]),
    default="all",
    help="Which of those count.",
    show_default=True,
)
@click.option(
    "--search-seconds",
    type=click.FloatRange(min=0),
    metavar="S",
    help="The most that the search for causes may take, or inf. Default: about 3 times the wait for the pictures.",
)
@options.reference_option
@paths_option
@versus_option
@click.option("--flip", is_flag=True, help="Also measure the mean FLIP error.")
@options.rules_option
@options.size_option
@options.stages_option
@options.json_option
@options.scene_options
def diff(
    request: Request,
    more: tuple[str, ...],
    output: Path | None,
    reference: Path | None,
    pair: tuple[str, str] | None,
    versus: dict[str, object],
    flip: bool,
    driver_rules: bool | None,
    size: tuple[int, int] | None,
    stages: Path | None,
    as_json: bool,
    tolerance: int,
    budget: float,
    budget_counts: Literal["all", "unexplained"],
    search_seconds: float | None,
) -> int:
    """Compare two pictures of a scene, without a window. Several sources become the slides of one web page."""
    from ..compare.comparison import add_observer, measure
    from ..compare.driver import following_driver
    from ..compare.page import slide_of, slides_page, title_of
    from ..compare.reference import read_reference
    from ..compare.report import Limits
    from ..rendering.picture import default_pair

    check_pair(pair, versus)
    if reference and pair and pair[1] == "gpu":
        raise RastertwinError("--reference stands in for OpenGL, so the second path should be cpu or ray")
    if more and not is_page(output):
        raise RastertwinError("several sources make the slides of a web page, so they need -o FILE.html")
    limits, paths = Limits(tolerance, budget, budget_counts), request.paths(stages)
    reports, slides = [], []
    sources = (request.source, *more)
    scenes = [dataclasses.replace(request, source=each).scene() for each in sources]  # so that a bad one is met at once
    for source, scene in zip(sources, scenes, strict=True):
        # A page shows what the window would, so the scene's own choice of paths and its contrast count there.
        as_window = is_page(output) and not (pair or versus or reference or stages)
        first, second = pair or (as_window and scene.window.paths) or default_pair(scene)
        compared = read_reference(reference) if reference else first, second
        scene = following_driver(scene, paths, driver_rules, beside_opengl="gpu" in compared)
        report = measure(paths, scene, compared, size, limits, scene.window.versus if as_window else versus)
        explain_in_time(request.terminal, paths, report, search_seconds)
        reports.append(report)
        if output:
            add_observer(paths, report, scene)
        if is_page(output):
            slides.append(slide_of(paths, report, source))
    result, lines = _described(reports[0], flip)
    if more:
        result = {
            "passed": all(each.passed for each in reports),
            "slides": [_described(each, flip)[0] for each in reports],
        }
        lines = [f"{title_of(source)}: {each.verdict}" for source, each in zip(sources, reports, strict=True)]
    if output and slides:
        write_files(
            output.parent, {output.name: slides_page(slides, output.stem)}, request.inputs(reference, *map(Path, more))
        )
        lines.append(f"Saved {output}")
    elif output:
        reports[0].save(output, request.inputs(reference))
        lines.append(f"Saved in {output}")
    options.show(request.terminal, result, as_json, lines)
    return 0 if all(each.passed for each in reports) else 1


def explain_in_time(terminal: Terminal, paths: "Paths", report: "Report", seconds: float | None = None) -> None:
    """Look for a report's causes. If that takes a while, its numbers are shown meanwhile."""
    from ..compare.comparison import explain
    from ..compare.deadline import Deadline

    deadline = Deadline.after_waiting(terminal.lap()) if seconds is None else Deadline(seconds)
    numbers = f"{report.summary(explained=False)} Looking for the causes ..."
    with terminal.noting_if_slow(numbers) if report.over_tolerance else contextlib.nullcontext():
        explain(paths, report, deadline)
    terminal.lap()  # a search is no part of the wait for the next pictures


def _described(report: "Report", flip: bool) -> tuple[dict[str, object], list[str]]:
    from ..compare.causes import PHRASES
    from ..compare.metrics import flip_map
    from ..compare.report import MATCH_IS_NO_PROOF, Outcome

    result = report.as_dict()
    lines = [report.verdict, *(f"{count:9,}  {PHRASES[key]}" for key, count in report.causes.items() if count)]
    lines.append("{} against {}, {}x{}".format(report.first.title, report.second.title, *report.size))
    if report.outcome == Outcome.LEGAL and not report.passed:
        lines.append("To let such differences pass, add --budget-counts unexplained")
    if report.passed and report.scene.has_user_shaders and "repaired" not in report.paths:
        lines.append(f"{MATCH_IS_NO_PROOF} `rastertwin debug` looks for mistakes.")
    if flip:
        result["flip"] = flip_map(report.first.image, report.second.image)[1]
        lines.append(f"Mean FLIP error: {result['flip']:.5f}")
    return result, lines
