"""Writing files whole or not at all, and text in an encoding that can hold it."""

import contextlib
import functools
import io
import itertools
import os
import secrets
import shutil
import signal
import stat
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from .errors import RastertwinError, os_reason

if TYPE_CHECKING:
    from cpu_pipeline.compiler.arrays import Array

DEFAULT_FOLDER = Path("rastertwin-output")


def prepare_streams() -> None:
    """Set up standard output and standard error.

    Pipes and files get UTF-8, where Windows would use its local code page. No character ever raises an error.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            keeps_encoding = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=stream.encoding if keeps_encoding else "utf-8", errors="backslashreplace")


def image_bytes(image: "Array", suffix: str = ".png") -> bytes:
    from PIL import Image

    kinds = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".bmp": "BMP", ".tga": "TGA", ".ppm": "PPM"}
    if (kind := kinds.get(suffix.lower())) is None:
        raise RastertwinError(f"unknown image format '{suffix}': the known ones are {', '.join(kinds)}")
    picture, encoded = Image.fromarray(image), io.BytesIO()
    (picture if kind == "PNG" else picture.convert("RGB")).save(encoded, kind, compress_level=3, quality=95)
    return encoded.getvalue()


@contextlib.contextmanager
def _interruptible() -> Iterator[None]:
    """Where Ctrl+C would end the process on the spot, let it raise instead, so that there is time to tidy up."""
    abrupt = threading.current_thread() is threading.main_thread() and signal.getsignal(signal.SIGINT) == signal.SIG_DFL
    if abrupt:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        if abrupt:
            signal.signal(signal.SIGINT, signal.SIG_DFL)


@_interruptible()
def write_files(folder: Path, files: dict[str, bytes], inputs: Iterable[Path] = ()) -> None:
    """Write files into a folder, all or none.

    No file takes its name until all are on the disk. None of the `inputs` is ever replaced by other content.
    """
    made: list[Path] = []
    written: dict[Path, Path] = {}
    try:
        for name, content in files.items():
            _check_target(folder / name, content, inputs)
        for name in files:
            for missing in reversed([each for each in (folder / name).parents if not each.exists()]):
                missing.mkdir(exist_ok=True)
                made.append(missing)
        for name, content in files.items():
            target = (folder / name).resolve()
            written[target] = _hidden_beside(target)
            _write_like(written[target], content, target)
        _replace_together(written)
        made.clear()
    except OSError as error:
        refused = Path(error.filename2).name if error.filename2 else next(iter(files)) if len(files) == 1 else ""
        where = folder / refused
        raise RastertwinError(f"cannot write {where}: {os_reason(error)}") from None
    finally:
        for remove in [part.unlink for part in written.values()] + [each.rmdir for each in reversed(made)]:
            with contextlib.suppress(OSError):
                remove()


def _write_like(part: Path, content: bytes, target: Path) -> None:
    """Write the file that is to take a target's place, with that target's permissions and owner."""
    if not target.exists():
        part.write_bytes(content)
        return
    facts = target.stat()
    part.touch(0o600)  # the target may be private, so its content must not be open to others even for a moment
    part.write_bytes(content)
    with part.open("r+b") as file:
        os.fsync(file.fileno())  # or a loss of power could leave neither the old content nor the new
    if sys.platform != "win32":  # there a mode is only the read-only flag, which makes the system refuse the change
        with contextlib.suppress(OSError):
            os.chown(part, facts.st_uid, facts.st_gid)
        with contextlib.suppress(OSError):  # some file systems have no modes
            part.chmod(stat.S_IMODE(facts.st_mode))


def _hidden_beside(target: Path) -> Path:
    return target.with_name(f".{secrets.token_hex(6)}.part")


def _replace_together(parts: dict[Path, Path]) -> None:
    """Give each part its target's name. If one is refused, as Windows does for an open file, put the old ones back."""
    backups = {target: _hidden_beside(target) for target in list(parts)[:-1] if target.exists()}
    replaced: list[Path] = []
    try:
        for target, backup in backups.items():
            shutil.copy(target, backup)
        for target, part in parts.items():
            part.replace(target)
            replaced.append(target)
    except BaseException:
        for target in replaced:
            if target in backups:
                backups.pop(target).replace(target)
            else:
                target.unlink()
        raise
    finally:
        for backup in backups.values():
            with contextlib.suppress(OSError):
                backup.chmod(0o600)  # Windows deletes no read-only file
                backup.unlink()


def _check_target(target: Path, content: bytes, inputs: Iterable[Path]) -> None:
    if not target.exists():
        return
    if not target.is_file():
        raise RastertwinError(f"cannot write {target}: it is not a regular file")
    if any(each.exists() and target.samefile(each) for each in inputs) and target.read_bytes() != content:
        raise RastertwinError(f"cannot write {target}: it is an input of this command; choose another place")


def unused_folder(parent: Path) -> Path:
    """Name a new folder after the present time. Nothing is made yet."""
    stamp = time.strftime("%Y%m%d-%H%M%S")
    names = itertools.chain([stamp], (f"{stamp}-{count}" for count in itertools.count(2)))
    return next(parent / name for name in names if not os.path.lexists(parent / name))


@functools.cache
def temporary_folder() -> tempfile.TemporaryDirectory[str]:
    """Give the folder for files that last only as long as this process."""
    return tempfile.TemporaryDirectory(prefix="rastertwin-", ignore_cleanup_errors=True)


def remove_temporary_folder() -> None:
    """Python does this by itself, unless the process ends abruptly."""
    if temporary_folder.cache_info().currsize:
        temporary_folder().cleanup()


def is_temporary(path: Path) -> bool:
    return bool(temporary_folder.cache_info().currsize) and path.is_relative_to(Path(temporary_folder().name).resolve())
