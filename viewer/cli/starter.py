"""`rastertwin starter`."""

import os
from pathlib import Path

import click

from ..errors import RastertwinError
from ..output import write_files
from ..resources import shipped_folder
from . import options
from .progress import Terminal

PLAIN_EXAMPLES = {"vertex": "wave", "fragment": "noise"}
WHOLE_PICTURE_EXAMPLES = ("noise", "ray-march")


@click.command()
@click.argument("file", type=options.FILE, required=False)
@click.option("--shader", "example", metavar="NAME", help="Write out this example shader instead.")
def starter(file: Path | None, example: str | None) -> None:
    """Write a commented file to start from: of stages, or an example shader."""
    from ..user_shaders.files import STAGE_SUFFIXES, examples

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
