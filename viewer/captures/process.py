"""Starts the user's program, passes its output on, and ends it."""

import codecs
import collections
import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, TextIO

import psutil

from ..errors import RastertwinError, os_reason
from .recorder import protocol

STARTUP_FOLDER = Path(__file__).parent / "recorder" / "startup"
KEPT_CHUNKS, MOST_TAIL_LINES, LONGEST_TAIL_LINE = 64, 12, 300
DRAINING_SECONDS = 2
APITRACE_CHATTER = re.compile(rb"^apitrace: (?!error).*\n", re.MULTILINE)


def default_python() -> str:
    """Give the Python of the active virtual environment, or else our own."""
    if environment := os.environ.get("VIRTUAL_ENV"):
        python = Path(environment, "Scripts/python.exe" if sys.platform == "win32" else "bin/python")
        if python.is_file():
            return str(python)
    return sys.executable


def full_command(command: Sequence[str]) -> list[str]:
    """Put a Python before a script or a `-m`."""
    if not command:
        raise RastertwinError("name a program to capture, such as game.py")
    first = command[0]
    if Path(first).suffix.lower() in (".py", ".pyw"):
        if not os.path.isfile(first):  # noqa: PTH113  (never raises)
            raise RastertwinError(f"{first}: no such file")
        return [default_python(), *command]
    if first == "-m":
        return [default_python(), *command]
    if first in ("python", "python3") and not shutil.which(first):  # many systems have only one of the two names
        return [default_python(), *command[1:]]
    return [shutil.which(first) or first, *command[1:]]


def program_name(command: Sequence[str]) -> str:
    """Name a program after its script or its module, with no folders."""
    scripts = [each for each in command if each.lower().endswith((".py", ".pyw"))]
    module = command[command.index("-m") + 1 :][:1] if "-m" in command else []
    name = next(iter([*module, *scripts]), command[0]).replace("\\", "/").rpartition("/")[2]
    return name.encode(errors="replace").decode()[:200]


def recorder_variables(folder: Path) -> dict[str, str]:
    """Give the environment variables that make any Python load the recorder."""
    search = os.pathsep.join(filter(None, [str(STARTUP_FOLDER), os.environ.get("PYTHONPATH")]))
    # PyOpenGL 4 has a compiled layer, which would go around the hooks.
    return {protocol.FOLDER_VARIABLE: str(folder), "PYTHONPATH": search, "PYOPENGL_DISPATCH": "ctypes"}


def ending_of(status: int | None, timeout: float) -> str:
    """Say how a program has ended. It has no status if we have ended it."""
    if status is None:
        return f"was ended after {timeout:g} seconds"
    if status < 0:
        return f"crashed ({signal.strsignal(-status) or f'signal {-status}'})"
    if status > 0xFFFF:
        return f"crashed (0x{status:X})"
    return f"ended with status {status}" if status else "ended"


class Process:
    def __init__(self, command: Sequence[str], variables: Mapping[str, str], *, has_input: bool) -> None:
        try:
            self._child = subprocess.Popen(
                full_command(command),
                stdin=None if has_input else subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env={**os.environ, **variables},
            )
        except OSError as error:
            raise RastertwinError(f"{command[0]}: {os_reason(error)}") from None
        except ValueError:
            raise RastertwinError("a command cannot have a zero byte in it") from None
        self._family: list[psutil.Process] = []  # unlike a bare id, each of these notices if its id is used again
        self._recorded: psutil.Process | None = None
        self.is_muted = False  # then its standard error is dropped
        self._chunks: collections.deque[str] = collections.deque(maxlen=KEPT_CHUNKS)
        self._unfinished: dict[IO[bytes], str] = {}  # the last line of each stream
        pairs = ((self._child.stdout, sys.stdout), (self._child.stderr, sys.stderr))
        self._readers = [threading.Thread(target=self._pass_on, args=pair, daemon=True) for pair in pairs]
        for reader in self._readers:
            reader.start()

    def _pass_on(self, pipe: IO[bytes], stream: TextIO) -> None:
        decoder = codecs.getincrementaldecoder("utf-8")(errors="replace")
        with pipe:
            while chunk := os.read(pipe.fileno(), 2**16):
                if pipe is self._child.stderr:
                    chunk = b"" if self.is_muted else APITRACE_CHATTER.sub(b"", chunk)
                text = decoder.decode(chunk)
                # Only whole lines are kept together, or the other stream could break into one.
                lines, _, rest = (self._unfinished.get(pipe, "") + text).rpartition("\n")
                if lines:
                    self._chunks.append(lines)
                self._unfinished[pipe] = rest[-LONGEST_TAIL_LINE:]
                with contextlib.suppress(OSError, ValueError):  # the program goes on even if nobody reads us
                    if hasattr(stream, "buffer"):
                        stream.buffer.write(chunk)
                    else:
                        stream.write(text)
                    stream.flush()

    @property
    def tail(self) -> list[str]:
        """The last lines of its output."""
        text = "\n".join([*self._chunks.copy(), *self._unfinished.copy().values()])
        lines = [line for line in text.splitlines() if line.strip()]
        return [line.expandtabs(4)[:LONGEST_TAIL_LINE] for line in lines[-MOST_TAIL_LINES:]]

    @property
    def status(self) -> int | None:
        return self._child.poll()

    @property
    def has_ended(self) -> bool:
        """Whether all of it has. A script may start the real program and end, but that one still holds the pipes."""
        return self.status is not None and not any(each.is_alive() for each in self._readers)

    def note_recorded(self, process_id: int) -> None:
        with contextlib.suppress(psutil.Error):
            self._recorded = psutil.Process(process_id)

    def interrupt(self) -> bool:
        """Ask the recorder to save the picture and to end. False if this system cannot."""
        if sys.platform != "win32" and self._recorded:
            with contextlib.suppress(psutil.Error):
                self._recorded.send_signal(signal.SIGVTALRM)
                return True
        return False

    def note_family(self) -> None:
        """Note the processes that it has started, before it ends and they lose their parent."""
        with contextlib.suppress(psutil.Error, OSError):
            if self.status is None:
                self._family = list({*self._family, *psutil.Process(self._child.pid).children(recursive=True)})

    @property
    def family(self) -> list[psutil.Process]:
        """The processes that it has started."""
        self.note_family()
        return self._family

    def end(self) -> None:
        self.note_family()
        self._child.kill()
        for process in filter(None, (*self._family, self._recorded)):
            with contextlib.suppress(psutil.Error, OSError):
                process.kill()
        self._child.wait()
        for reader in self._readers:
            reader.join(DRAINING_SECONDS)
