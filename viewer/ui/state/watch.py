"""Notices when files change on the disk."""

from collections.abc import Iterable
from pathlib import Path


class FileWatch:
    def __init__(self, paths: Iterable[Path] = ()) -> None:
        self._stamps = {path: self._stamp(path) for path in paths}

    def __bool__(self) -> bool:
        return bool(self._stamps)

    def has_changed(self) -> bool:
        """Whether any has been written since the last call. One that is missing is probably being replaced."""
        present = {path: stamp for path in self._stamps if (stamp := self._stamp(path))}
        changed = any(stamp != self._stamps[path] for path, stamp in present.items())
        self._stamps |= present
        return changed

    @staticmethod
    def _stamp(path: Path) -> tuple[int, int] | None:
        try:
            facts = path.stat()
        except OSError:
            return None
        return facts.st_mtime_ns, facts.st_size
