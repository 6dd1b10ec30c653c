"""`rastertwin check` and `rastertwin starter`."""

import os
import re
from pathlib import Path

import click

from ..errors import RastertwinError
from ..output import image_bytes, write_files
from ..resources import shipped_folder
from . import options
from .progress import Terminal


@click.command()
@options.stages_option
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
def check(stages: Path | None, settings: tuple[str, ...], output: Path | None, timeout: float, as_json: bool) -> int:
    """Test clip, line and triangle: your own, or the built-in ones."""
    from cpu_pipeline.compiler.kernel import on_compiling
    from cpu_pipeline.swap.exact import ExactStages

    from ..exercises.suite import MOST_CHECKED_ROWS, run_checks
    from ..exercises.user_file import StagesFile, read_source
    from ..rendering.paths import COMPILING
    from ..rendering.settings import choices_of, rules_of
    from ..scene import Scene

    scene = Scene().updated(dict(map(options.parse_setting, settings)))
    with (
        Terminal() as terminal,
        options.prints_aside(as_json),
        on_compiling(lambda: None if stages else terminal.progress(COMPILING, None)),
    ):
        if stages:
            user = StagesFile(stages, read_source(stages))
            user.most_rows = MOST_CHECKED_ROWS
            checks = run_checks(user.stages, timeout)
        else:
            exact, chosen = ExactStages(rules_of(scene)), choices_of(scene, {})
            checks = run_checks(
                {"triangle": chosen.triangle or exact.triangle, "line": chosen.line or exact.line, "clip": exact.clip}
            )
    failed, lines = [each for each in checks if each.failure], []
    for each in checks:
        status = "FAILED" if each.failure else "not run" if each.obstacle else "passed"
        lines.append(f"{status}  {each.name}" + f" ({each.obstacle})" * bool(each.obstacle))
        if failure := each.failure:
            lines += [
                f"        {line}"
                for line in (failure.message, f"input: {failure.given.tolist()}", *failure.picture, "")
            ]
    passed, blocked = all(each.passed for each in checks), sum(bool(each.obstacle) for each in checks)
    not_run = f", and {blocked} could not be run" * bool(blocked)
    lines.append(
        f"All {len(checks)} checks passed." if passed else f"{len(failed)} of {len(checks)} checks failed{not_run}."
    )
    if output and failed:
        write_files(
            output,
            {
                re.sub(r"\W+", "-", each.name) + ".png": image_bytes(each.failure.image)
                for each in failed
                if each.failure
            },
        )
        lines.append(f"Saved their pictures in {output}")
    options.show(terminal, {"passed": passed, "checks": [each.as_dict() for each in checks]}, as_json, lines)
    return 0 if passed else 1


@click.command()
@click.argument("file", type=options.FILE, default="stages.py")
def starter(file: Path) -> None:
    """Write a commented file of stages to start from."""
    if os.path.lexists(file):
        raise RastertwinError(f"{file} exists already, and is left as it is")
    write_files(file.parent, {file.name: (shipped_folder("assets") / "starter.txt").read_bytes()})
    options.show(Terminal(), None, False, [f"Wrote {file}. Open it in an editor, and run: rastertwin --stages {file}"])
