"""The command group, and what every command shares: exit statuses and one-line errors."""

import difflib
import gc
import os
import signal
import sys

import click

from ..errors import ProgramError, RastertwinError, ShaderFault, StageError, printable
from ..output import prepare_streams, remove_temporary_folder
from ..resources import shipped_folder
from . import bench, capture, check, debug, diff, doctor, info, pixel, render, scenes, starter, view


class Commands(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """With no command, `view` is meant."""
        word = args[0] if args else ""
        if word in self.commands or word in ("--help", "-h", "--version"):
            return super().parse_args(ctx, args)
        if word.isalpha() and not os.path.lexists(word):
            if word == "help":
                return super().parse_args(ctx, [*(each for each in args[1:2] if each in self.commands), "--help"])
            self._refuse_misspelled_command(word)
        return super().parse_args(ctx, ["view", *args])

    def _refuse_misspelled_command(self, word: str) -> None:
        scenes = [file.stem for file in (shipped_folder("assets") / "scenes").glob("*.toml")]
        close = difflib.get_close_matches(word.lower(), [*self.commands, *scenes], n=1)
        if close and close[0] in self.commands:
            raise RastertwinError(f"{word}: no such command, file or built-in scene: did you mean '{close[0]}'?")

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="rastertwin")
def commands() -> None:
    """Draw one scene with OpenGL and with a pipeline in Python, and explain the difference.

    `rastertwin [SOURCE]` opens the window. SOURCE is a model, a scene file, a shader, a capture or a built-in scene.

    Exit status: 0 done or matched, 1 did not match, 2 could not run.
    """


for _command in (
    view.view,
    capture.capture,
    diff.diff,
    render.render,
    info.info,
    pixel.pixel,
    debug.debug,
    check.check,
    starter.starter,
    scenes.scenes,
    doctor.doctor,
    bench.bench,
):
    commands.add_command(_command)


def main(arguments: list[str] | None = None) -> int:
    try:
        # On Windows click would take p[1].obj, or the * of --set, for a pattern.
        return commands.main(arguments, "rastertwin", standalone_mode=False, windows_expand_args=False) or 0
    except click.ClickException as error:
        message = " ".join(error.format_message().split())
    except (StageError, ShaderFault, ProgramError) as error:
        click.echo("rastertwin: " + "\n".join(map(printable, str(error).split("\n"))), err=True)
        return 2
    except RastertwinError as error:
        message = str(error)
    except MemoryError:
        message = "out of memory"
    except click.Abort:
        return 128 + signal.SIGINT
    click.echo(f"rastertwin: {printable(message)}", err=True)
    return 2


def run() -> None:
    prepare_streams()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin on the cores that the kernels need
    gc.set_threshold(100_000)  # imports and the shader compiler make millions of objects, and hardly any garbage
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's own handler would wait for a kernel, or for LLVM
    try:
        status = main()
        sys.stdout.flush()
    except OSError as error:  # such as a full disk behind standard output
        click.echo(f"rastertwin: {printable(error)}", err=True)
        status = 2
    sys.stderr.flush()
    remove_temporary_folder()
    os._exit(status)  # at once: nothing waits for kernel threads, and unloading LLVM would take 0.2 s
