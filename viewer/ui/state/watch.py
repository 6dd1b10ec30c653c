"""Notices when files change on the disk."""

import time
from collections.abc import Iterable
from pathlib import Path

from ...user_shaders.files import file_on_disk

WATCH_SECONDS = 0.1  # between looks
WRITTEN_AT_ONCE = 2**16  # bytes

Stamp = tuple[int, int]  # the time of the last change, and the size


class FileWatch:
    def __init__(self, paths: Iterable[Path] = ()) -> None:
        self._reported: dict[Path, Stamp | None] = {}
        self._seen: dict[Path, Stamp | None] = {}
        self._last_look = 0.0
        self.watch(paths)

    def __bool__(self) -> bool:
        return bool(self._reported)

    def watch(self, paths: Iterable[Path]) -> None:
        """Watch these files and no others. Those that are watched already keep any change that is yet to be told."""
        self._reported = {path: self._reported[path] if path in self._reported else _stamp(path) for path in paths}

    def changed(self) -> list[Path]:
        """List the files that have been written since they were last listed.

        One that is missing is probably being replaced. One that is empty or large is given until the next look.
        """
        if time.monotonic() < self._last_look + 0.8 * WATCH_SECONDS:
            return []
        self._last_look = time.monotonic()
        before, self._seen = self._seen, {path: _stamp(path) for path in self._reported}
        finished = {
            path: stamp
            for path, stamp in self._seen.items()
            if stamp
            and stamp != self._reported[path]
            and (0 < stamp[1] <= WRITTEN_AT_ONCE or stamp == before.get(path))
        }
        self._reported |= finished
        return list(finished)


def _stamp(path: Path) -> Stamp | None:
    try:
        facts = file_on_disk(path).stat()
    except OSError:
        return None
    return facts.st_mtime_ns, facts.st_size
