"""`rastertwin capture`."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..errors import ProgramError, RastertwinError, printable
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
    """Run a program, record one frame, and end the program.

    COMMAND is a script with its arguments, any Python with its own, an executable or a .trace file. An executable needs
    apitrace. Our options come before it.
    """
    from ..captures import running
    from ..captures.file import is_capture
    from ..compare.capturing import record_to_file
    from ..debugging.mistakes import frame_findings
    from ..debugging.text import finding_lines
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
        if error and not file:
            raise error
        request = Request(str(file), {}, terminal)
        scene = request.scene(warn=bool(output and not error))
        assert scene.captured
        findings = frame_findings(request.paths(), scene, scene.captured.size)
        mistakes = [line for each in findings.found if each.is_error for line in finding_lines(each)]
        if output and not error:
            facts, _ = facts_and_lines(scene)
            facts |= {"output": str(output), "findings": list(map(dataclasses.asdict, findings.found))}
            saved = f"Saved frame {facts['frame']} of {facts['program']} as {output}: {scene.captured.contents}."
            options.show(terminal, facts, as_json, [saved, *mistakes])
            return
        if error and output:
            raise ProgramError("\n".join([str(error), *mistakes]))
        terminal.clear()
        for line in [*([f"rastertwin: {error}"] if error else []), *map(printable, mistakes)]:
            click.echo(line, err=True)
        _open(request, wanted)
        raise click.exceptions.Exit(2 if error else 0)


def _open(request: Request, wanted: "running.Request") -> None:
    from ..ui.launch import Launch
    from .view import open_or_compare

    open_or_compare(request, Launch(source=request.source, output=DEFAULT_FOLDER, program=wanted))
