"""`rastertwin capture`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..errors import RastertwinError
from ..output import DEFAULT_FOLDER
from . import options
from .options import Request
from .progress import Terminal

if TYPE_CHECKING:
    from ..captures import running


@click.command(context_settings={"allow_interspersed_args": False, "ignore_unknown_options": True})
@click.argument("command", nargs=-1, type=click.UNPROCESSED)
@click.option("-o", "--output", type=options.FILE, metavar="FILE.rtcap", help="Save the frame, and open no window.")
@click.option("--frame", type=int, metavar="N", help="From 1. Default: the third, or the last if there are fewer.")
@click.option("--timeout", type=float, default=60, metavar="SECONDS", help="To wait for it.", show_default=True)
@click.option("--wait", is_flag=True, help="Let the program run until you press Enter here.")
@options.json_option
def capture(
    command: tuple[str, ...], output: Path | None, frame: int | None, timeout: float, wait: bool, as_json: bool
) -> None:
    """Run a Python program, record one frame, and end the program.

    COMMAND is a script with its arguments, or any Python with its own. Our options come before it.
    """
    from ..captures import running
    from ..captures.file import is_capture
    from ..compare.capturing import record_to_file
    from .info import facts_and_lines

    if command and command[0].startswith("-") and command[0] != "-m":
        raise RastertwinError(f"no such option: {command[0]}")
    if output and not is_capture(output):
        raise RastertwinError(f"cannot write {output}: the name of a capture ends in .rtcap")
    if as_json and not output:
        raise RastertwinError("--json describes the file that is saved, so it needs -o")
    wanted = running.Request(command, frame, timeout, wait)
    with Terminal() as terminal, options.prints_aside(as_json):
        file, error = record_to_file(wanted, Request(None, {}, terminal).paths(), output)
        if error and (output or not file):
            raise error
        request = Request(str(file), {}, terminal)
        if not output:
            if error:
                terminal.clear()
                click.echo(f"rastertwin: {error}", err=True)
            _open(request, wanted)
            raise click.exceptions.Exit(2 if error else 0)
        scene = request.scene()
        assert scene.captured
        facts, _ = facts_and_lines(scene)
        saved = f"Saved frame {facts['frame']} of {facts['program']} as {output}: {scene.captured.contents}."
        options.show(terminal, facts | {"output": str(output)}, as_json, [saved])


def _open(request: Request, wanted: "running.Request") -> None:
    from ..ui.launch import Launch
    from .view import open_or_compare

    open_or_compare(request, Launch(source=request.source, output=DEFAULT_FOLDER, program=wanted))
