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

PLAIN_EXAMPLES = {"vertex": "wave", "fragment": "noise"}
WHOLE_PICTURE_EXAMPLES = ("noise", "ray-march")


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
@click.argument("file", type=options.FILE, required=False)
@click.option("--shader", "example", metavar="NAME", help="Write out this example shader instead.")
def starter(file: Path | None, example: str | None) -> None:
    """Write a commented file to start from: of stages, or an example shader."""
    from ..own_shaders.files import STAGE_SUFFIXES, examples

    if file and not example and str(file) in examples():
        file, example = None, str(file)
    stage = next((name for name, suffixes in STAGE_SUFFIXES.items() if file and file.suffix in suffixes), None)
    if file and stage and not example:
        example = file.stem if stage in examples().get(file.stem, {}) else PLAIN_EXAMPLES[stage]
    if example is None:
        file = file or Path("stages.py")
        originals, usage = {file: shipped_folder("assets") / "starter.txt"}, f"--stages {file}"
    elif example in examples():
        file = file or Path(example)
        originals = {
            file if name == stage else file.with_suffix(path.suffix): path for name, path in examples()[example].items()
        }
        usage = " ".join(f"--shader {path}" for path in originals)
        usage = usage.removeprefix("--shader ") if example in WHOLE_PICTURE_EXAMPLES else usage
    else:
        raise RastertwinError(f"there is no example '{example}': the examples are {', '.join(sorted(examples()))}")
    if existing := next(filter(os.path.lexists, originals), None):
        raise RastertwinError(f"{existing} exists already, and is left as it is")
    write_files(file.parent, {path.name: original.read_bytes() for path, original in originals.items()})
    written = " and ".join(map(str, originals))
    options.show(Terminal(), None, False, [f"Wrote {written}. Open it in an editor, and run: rastertwin {usage}"])
