"""Reads files on a thread of its own, so that the window goes on working."""

import dataclasses
import os
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ...compare.reference import read_reference
from ...errors import RastertwinError, ShaderFault, describe_failure
from ...formats.files import read_bytes
from ...formats.model import Progress
from ...passes.plan import plan
from ...rendering.picture import Picture
from ...resources import is_shipped
from ...scene import load
from ...scene.building import added
from ...scene.loading import early_changes
from ...scene.scene import Scene, build_scene
from ...scene.schema import table_of
from ...scene.versus import versus_of
from .recovery import Unsaved

if TYPE_CHECKING:
    from ...captures.running import Request
    from ...captures.tables import Tables


@dataclass(frozen=True)
class OnDisk:
    """A user's scene file, as it was last read or written."""

    path: Path
    content: bytes
    scene: Scene

    def has_changed(self) -> bool:
        try:
            return self.path.read_bytes() != self.content
        except OSError:
            return os.path.lexists(self.path)


@dataclass(frozen=True)
class Opened:
    source: str | None
    scene: Scene
    on_disk: OnDisk | None  # unless the source is a model or a built-in scene
    again: bool = False  # it was open already, and has been read anew
    restored: Scene | None = None  # the same scene with the edits that a crash has left behind
    problem: str = ""  # of the program that it has just been captured from


@dataclass(frozen=True)
class Edited:
    """The open scene, after a change that needed a file."""

    scene: Scene
    changes: Mapping[str, object]


@dataclass(frozen=True)
class Refreshed:
    """The open scene, with its models and textures read anew."""

    scene: Scene


@dataclass(frozen=True)
class Compiled:
    """The open scene, with other texts for its shaders."""

    scene: Scene


@dataclass(frozen=True)
class ReferenceRead:
    picture: Picture


@dataclass(frozen=True)
class NotLoaded:
    reason: str
    fault: ShaderFault | None = None


Loaded = Opened | Edited | Refreshed | Compiled | ReferenceRead | NotLoaded


def _prepared(scene: Scene) -> Scene:
    """The first plan makes normals, adjacency and mip levels, which is better done in the background too."""
    # With every shader's text in the scene, the worker draws the same ones whatever has been saved since.
    texts = {str(path): text for path, text in scene.arrangement.assets.shader_files.items()}
    scene = scene.updated({"drafts": texts} if texts and texts != scene.drafts else {})
    plan(scene, (64, 64))
    versus_of(scene, scene.window.versus)  # which may refuse it
    return scene


def _content_of_scene_file(source: str | None) -> bytes | None:
    if not source or Path(source).suffix.lower() != ".toml" or is_shipped(Path(source)):
        return None
    try:
        return read_bytes(Path(source))
    except RastertwinError:  # loading it gives the message
        return None


def _opened(source: str | None, changes: Mapping[str, object], progress: Progress, again: bool = False) -> Opened:
    content = _content_of_scene_file(source)
    is_scene_file = content is not None
    scene = load(source, progress, early_changes(changes) if is_scene_file else changes)
    on_disk = OnDisk(Path(source).absolute(), content, scene) if source and content is not None else None
    return Opened(source, _prepared(scene.updated(changes) if is_scene_file else scene), on_disk, again)


class _Load:
    """One request. Only its own thread writes to it."""

    def __init__(self) -> None:
        self.share = 0.0
        self.result: Loaded | None = None
        self.changes: Mapping[str, object] = {}  # if it is an edit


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

    def open(self, source: str | None, changes: Mapping[str, object], again: bool = False) -> None:
        self._start(lambda progress: _opened(source, changes, progress, again))

    def restore(self, unsaved: Unsaved) -> None:
        """Open a source with edits that were never saved. If the source has gone, the edited scene stands in for it."""

        def with_texts(drafts: dict[str, str], progress: Progress) -> Opened:
            if unsaved.scene is None:
                return _opened(unsaved.source, {"drafts": drafts}, progress)
            restored = _prepared(build_scene(unsaved.scene | {"drafts": drafts}, progress=progress))
            try:
                return dataclasses.replace(_opened(unsaved.source, {"drafts": drafts}, progress), restored=restored)
            except RastertwinError:
                return Opened(unsaved.source, Scene(), on_disk=None, restored=restored)

        def work(progress: Progress) -> Opened:
            try:
                return with_texts({path: each.text for path, each in unsaved.shaders.items()}, progress)
            except ShaderFault:  # the crash came in the middle of a sentence
                return with_texts({path: each.saved for path, each in unsaved.shaders.items()}, progress)

        self._start(work)

    def capture(self, program: "Request", earlier: "Tables | None") -> None:
        """Capture a frame. It takes over the measured rules of the earlier frame, if its driver is the same."""
        from ...captures.file import Capture
        from ...captures.ways import run_and_record
        from ...compare.capturing import write_capture

        def work(progress: Progress) -> Opened:
            capture, problem, _ = run_and_record(program)
            if not capture:
                raise RastertwinError(problem)
            rules = earlier.rules if earlier and earlier.renderer == capture.tables.renderer else {}
            file = write_capture(Capture(capture.tables.model_copy(update={"rules": rules}), capture.data), None)
            return dataclasses.replace(_opened(str(file), {}, progress), problem=problem)

        self._start(work)

    def refresh(self, scene: Scene) -> None:
        self._start(lambda progress: Refreshed(_prepared(build_scene(table_of(scene), progress=progress))))

    def edit(self, scene: Scene, changes: Mapping[str, object]) -> None:
        """An edit that is still on its way is made as well."""
        changes = {**(self._newest.changes if self._newest else {}), **changes}
        self._start(lambda _: Edited(_prepared(scene.updated(changes)), changes)).changes = changes

    def add(self, scene: Scene, source: Mapping[str, object]) -> None:
        """Add a shape or a model. Its place is known only once it has been read."""

        def work(_progress: Progress) -> Edited:
            changes = added(scene, source)
            return Edited(_prepared(scene.updated(changes)), changes)

        self._start(work)

    def compile(self, scene: Scene, drafts: Mapping[str, str]) -> None:
        self._start(lambda _: Compiled(_prepared(scene.updated({"drafts": drafts}))))

    def read_reference(self, path: Path) -> None:
        self._start(lambda _: ReferenceRead(read_reference(path)))

    def cancel(self) -> None:
        self._newest = None

    def take(self) -> Loaded | None:
        """The newest request's result, once, when it is ready."""
        if self._newest and (result := self._newest.result):
            self._newest = None
            return result
        return None

    def _start(self, work: Callable[[Progress], Loaded]) -> _Load:
        request = self._newest = _Load()

        def progress(share: float) -> None:
            request.share = share
            self._wake()

        def run() -> None:
            try:
                request.result = work(progress)
            except Exception as error:
                request.result = NotLoaded(describe_failure(error), error if isinstance(error, ShaderFault) else None)
            self._wake()

        threading.Thread(target=run, name="loading", daemon=True).start()
        return request
