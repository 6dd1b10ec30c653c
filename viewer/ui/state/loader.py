"""Reads files on a thread of its own, so that the window goes on working."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from ...compare.reference import read_reference
from ...errors import describe_failure
from ...passes.plan import plan
from ...rendering.picture import Picture
from ...scene import load
from ...scene.scene import Scene


@dataclass(frozen=True)
class Opened:
    source: str | None
    scene: Scene


@dataclass(frozen=True)
class Edited:
    """The open scene, after a change that needed a file."""

    scene: Scene


@dataclass(frozen=True)
class ReferenceRead:
    picture: Picture


@dataclass(frozen=True)
class NotLoaded:
    reason: str


Loaded = Opened | Edited | ReferenceRead | NotLoaded


def _prepared(scene: Scene) -> Scene:
    """The first plan makes normals, adjacency and mip levels, which is better done in the background too."""
    plan(scene, (64, 64))
    return scene


class _Load:
    """One request. Only its own thread writes to it."""

    def __init__(self) -> None:
        self.share = 0.0
        self.result: Loaded | None = None


class Loader:
    """Reads scenes and images in the background.

    Only the newest request counts. `wake` is called, on the loading thread, whenever there is news.
    """

    def __init__(self, wake: Callable[[], None]) -> None:
        self._wake = wake
        self._newest: _Load | None = None

    @property
    def share(self) -> float | None:
        """How much has been read, or None if nothing is being read."""
        return self._newest.share if self._newest else None

    def open(self, source: str | None, changes: Mapping[str, object]) -> None:
        self._start(lambda progress: Opened(source, _prepared(load(source, progress).updated(changes))))

    def edit(self, scene: Scene, changes: Mapping[str, object]) -> None:
        self._start(lambda _: Edited(_prepared(scene.updated(changes))))

    def read_reference(self, path: Path) -> None:
        self._start(lambda _: ReferenceRead(read_reference(path)))

    def take(self) -> Loaded | None:
        """The newest request's result, once, when it is ready."""
        if self._newest and (result := self._newest.result):
            self._newest = None
            return result
        return None

    def _start(self, work: Callable[[Callable[[float], None]], Loaded]) -> None:
        request = self._newest = _Load()

        def progress(share: float) -> None:
            request.share = share
            self._wake()

        def run() -> None:
            try:
                request.result = work(progress)
            except Exception as error:
                request.result = NotLoaded(describe_failure(error))
            self._wake()

        threading.Thread(target=run, name="loading", daemon=True).start()
