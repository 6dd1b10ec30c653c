"""Keeps a copy of the unsaved edits on the disk, so that the next start can offer them back after a crash.

Each window has a file of its own, and holds a lock beside it. The system lets go of the lock when the process ends,
however that happens. So a file whose lock is free has been left behind.
"""

import contextlib
import json
import secrets
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from filelock import BaseFileLock, FileLock
from pydantic import BaseModel, JsonValue

from ...errors import RastertwinError, os_reason
from ...output import write_files
from .preferences import configuration_folder


class UnsavedShader(BaseModel):
    saved: str  # the file's text when it was last read or written
    text: str


class Unsaved(BaseModel):
    """What a window would lose if it ended now."""

    version: Literal[1] = 1
    names: list[str]  # of the files that have edits
    source: str | None  # a full path, or the name of a built-in scene
    scene: dict[str, JsonValue] | None  # its keys, with full paths, if it has edits
    shaders: dict[str, UnsavedShader]  # by their full paths


@dataclass(frozen=True)
class LeftBehind:
    """The edits of a window that has crashed. Holding their lock keeps a second window from offering them too."""

    file: Path
    unsaved: Unsaved
    lock: BaseFileLock

    def delete(self) -> None:
        _remove(self.file, self.lock)


def _lock_of(file: Path) -> BaseFileLock:
    return FileLock(file.with_suffix(".lock"), timeout=0)


def _remove(file: Path, lock: BaseFileLock) -> None:
    with contextlib.suppress(OSError):
        file.unlink(missing_ok=True)
        lock.release()
        Path(lock.lock_file).unlink()


class Recovery:
    def __init__(self) -> None:
        self._folder = configuration_folder() / "unsaved"
        self._file = self._folder / f"{secrets.token_hex(8)}.json"
        self._lock = _lock_of(self._file)

    def keep(self, unsaved: Unsaved | None) -> None:
        """Write this window's copy, or with no edits remove it. A failure raises a RastertwinError."""
        if unsaved is None:
            if self._lock.is_locked:
                _remove(self._file, self._lock)
            return
        try:
            if not self._lock.is_locked:
                self._folder.mkdir(parents=True, exist_ok=True)
                self._lock.acquire()
        except OSError as error:
            raise RastertwinError(f"cannot write {self._folder}: {os_reason(error)}") from None
        write_files(self._folder, {self._file.name: json.dumps(unsaved.model_dump()).encode()})

    def newest_left_behind(self) -> LeftBehind | None:
        """A file that cannot be read is left as it is. It may be from a later release."""
        files: list[Path] = []
        with contextlib.suppress(OSError):
            files = sorted(self._folder.glob("*.json"), key=lambda file: -file.stat().st_mtime)
        for file in files:
            with contextlib.suppress(OSError, ValueError, RecursionError):  # a lock that is held gives an OSError too
                unsaved, lock = Unsaved.model_validate(json.loads(file.read_bytes())), _lock_of(file)
                lock.acquire()
                return LeftBehind(file, unsaved, lock)
        return None
