"""The scene that is open, the user's changes to it, and its file."""

import dataclasses
import math
import time
from collections.abc import Callable, Mapping
from enum import Enum, auto
from pathlib import Path

from ...formats.files import decoded, plain_text
from ...own_shaders.files import STAGE_SUFFIXES, path_of
from ...resources import is_shipped
from ...scene.saving import save_scene
from ...scene.scene import Scene, build_scene
from ...scene.scene_file import IMAGE_KEYS
from ...scene.schema import table_of
from ...scene.versus import Versus, versus_of
from .loader import Loader, OnDisk, Opened
from .revisions import Gestures, Revision, Revisions
from .shader_texts import ShaderText, ShaderTexts, full_path
from .watch import FileWatch

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".tga", ".ppm")
KEYS_THAT_READ_FILES = ("mesh", *IMAGE_KEYS, *STAGE_SUFFIXES, "detail", "crease", "normals")  # or that are as slow


class Change(Enum):
    EDIT = auto()
    LOOK = auto()  # such as an orbit: it can be undone, but closing the window does not ask to save it
    PLAY = auto()  # such as a replay's next step: it is not even undone


class Document:
    def __init__(self, wake: Callable[[], None]) -> None:
        self.loader, self.watch, self.gestures = Loader(wake), FileWatch(), Gestures()
        self.shader_texts, self.compiler = ShaderTexts(), Loader(wake)
        self.source: str | None = None
        self.on_disk: OnDisk | None = None
        self.revisions: Revisions | None = None
        self.versus: Versus | None = None
        self.opened = 0  # how many scenes have been opened
        self.generation = 0  # how often files have been read anew
        self.as_opened: Scene | None = None
        self.last_drawn: Scene | None = None
        self._changes_on_opening: Mapping[str, object] = {}
        self._saved_edition = 0

    @property
    def scene(self) -> Scene | None:
        return self.revisions.present.scene if self.revisions else None

    @property
    def name(self) -> str:
        return Path(self.source or "default").name

    @property
    def has_unsaved_edits(self) -> bool:
        """Whether a user's own scene file lacks some edit. A model or a built-in scene is only ever tried out."""
        return bool(self.on_disk and self.revisions and self.revisions.present.edition != self._saved_edition)

    @property
    def unsaved_names(self) -> list[str]:
        return [self.name] * self.has_unsaved_edits + [each.path.name for each in self.shader_texts.unsaved]

    def open(self, source: str | None, changes: Mapping[str, object]) -> None:
        """Begin to read a model, a scene, or an image that is to stand in for OpenGL's picture."""
        if self.scene and source and Path(source).suffix.lower() in IMAGE_SUFFIXES:
            self.loader.read_reference(Path(source))
        else:
            self._changes_on_opening = changes
            self.source = self.source if self.scene else source  # to try again, should its shader have a fault
            self.loader.open(source, changes)

    def reload(self) -> None:
        self.loader.open(self.source, self._changes_on_opening, again=True)

    def take_opened(self, opened: Opened) -> None:
        self.generation += 1
        scene = opened.scene
        is_new_texts = bool(self.scene or opened.again or opened.source != self.source)
        if opened.again and self.revisions and self.scene and self.as_opened:
            if scene.camera == self.as_opened.camera:  # the file has not moved it, so it stays where the user did
                scene = scene.updated({"camera": self.scene.camera})
            self.revisions.add(Revision(scene, self.generation))
        else:
            self.revisions, self.last_drawn = Revisions(Revision(scene, self.generation)), None
            self.opened += 1
        self.source, self.on_disk, self.as_opened = opened.source, opened.on_disk, opened.scene
        self._saved_edition = self.revisions.present.edition
        self.versus, self.shader_texts = None, ShaderTexts() if is_new_texts else self.shader_texts
        self.shader_texts.fault = None
        self.compiler.cancel()
        self._settle()

    def compile_when_due(self) -> None:
        """Begin to compile the editor's texts. If a fault in them has kept the scene from opening, try that again."""
        texts = self.shader_texts
        if time.monotonic() < texts.due:
            return
        texts.due = math.inf
        if self.scene:
            self.compiler.compile(self.scene, texts.drafts)
        else:
            self.loader.open(self.source, {**self._changes_on_opening, "drafts": texts.drafts})

    def take_compiled(self, compiled: Scene) -> None:
        """Use the shaders that a scene has compiled. The settings may have moved on while it did."""
        if self.scene:
            self.shader_texts.fault = None
            self._replace(_with_files_of(self.scene, compiled))

    def save_shader(self, file: ShaderText, path: Path) -> None:
        """Write a shader. If that gives it another name, the scene uses it by that name from then on."""
        self.shader_texts.save(file, path := full_path(str(path)))
        if not (scene := self.scene) or path == file.path:
            return
        tables = ["shader", *(f"object.{index}.material.shader" for index in range(len(scene.objects)))]
        names = {f"{table}.{stage}": scene.value(f"{table}.{stage}") for table in tables for stage in STAGE_SUFFIXES}
        users = [key for key, name in names.items() if name and path_of(name, key.rpartition(".")[2]) == file.path]
        self.change({**dict.fromkeys(users, str(path)), "drafts": self.shader_texts.drafts})

    def take_refreshed(self, loaded: Scene) -> None:
        """Use the files that a scene has read anew. The settings may have moved on while it did."""
        if self.revisions and self.scene:
            self.generation += 1
            self._replace(_with_files_of(self.scene, loaded))

    def take_edited(self, scene: Scene, kind: Change = Change.EDIT) -> None:
        if not self.revisions:
            return
        versus_of(scene, scene.window.versus, self.versus)  # it may refuse the scene, before anything has changed
        if kind == Change.PLAY:
            self._replace(scene)
            return
        revision = Revision(scene, self.generation)
        if kind == Change.LOOK:
            revision = dataclasses.replace(revision, edition=self.revisions.present.edition)
        self.revisions.add(revision, self.gestures.current)
        self._settle()

    def change(self, changes: Mapping[str, object], kind: Change = Change.EDIT) -> None:
        """Set these dotted keys: at once, or in the background if that may take long. A bad value raises an error."""
        if not self.scene:
            return
        if any(key.rpartition(".")[2] in KEYS_THAT_READ_FILES and not key.startswith("show.") for key in changes):
            self.loader.edit(self.scene, changes)
        else:
            self.take_edited(self.scene.updated(changes), kind)

    def reset_camera(self) -> None:
        if self.as_opened and self.scene:
            opened = self.as_opened
            cameras = {"camera": opened.camera, "viewport": opened.viewports or None}
            self.change(cameras | ({"observer": opened.observer or {}} if self.scene.observer else {}), Change.LOOK)

    def undo(self, redo: bool = False) -> bool:
        """Go one step back, or forward again. False if there is none."""
        latest = self.scene
        if not (self.revisions and latest and (self.revisions.redo() if redo else self.revisions.undo())):
            return False
        revision = self.revisions.present
        is_stale = revision.generation != self.generation or revision.scene.drafts != latest.drafts
        self._replace(_with_files_of(revision.scene, latest) if is_stale else revision.scene)
        return True

    def take_back(self) -> None:
        """Return to the last scene that could be drawn."""
        revisions = self.revisions
        if revisions and self.last_drawn and any(each.scene is self.last_drawn for each in revisions.past):
            while revisions.present.scene is not self.last_drawn:
                revisions.undo()
            revisions.future.clear()
        if self.last_drawn:
            self._replace(self.last_drawn)

    def save(self, path: Path, changes: Mapping[str, object]) -> None:
        """Write the scene with these changes to a file, which is the document's own from then on."""
        if not (self.scene and self.revisions):
            return
        scene, old = self.scene.updated(changes), self.on_disk
        is_update = old and old.path == path.absolute() and not old.has_changed()
        text = save_scene(scene, path, (old.scene, decoded(plain_text(old.content))) if old and is_update else None)
        self.source, self.on_disk = str(path), OnDisk(path.absolute(), text.encode(), scene)
        self._saved_edition, self._changes_on_opening, self.as_opened = self.revisions.present.edition, {}, scene
        self._settle()

    def follow_files(self) -> bool:
        """Read again what has changed on the disk. False if unsaved edits keep the scene file from that."""
        if not self.scene or self.loader.share is not None:
            return True
        changed, own = set(self.watch.changed()), self.on_disk
        is_rewritten = bool(own and own.path in changed and own.has_changed())
        if is_rewritten and not self.has_unsaved_edits:
            self.reload()
            return True
        if changed - {own and own.path}:
            self.loader.refresh(self.scene)
        return not is_rewritten

    def _replace(self, scene: Scene) -> None:
        """Put a scene in the present revision's place."""
        if self.revisions:
            self.revisions.present = Revision(scene, self.generation, self.revisions.present.edition)
            self._settle()

    def _settle(self) -> None:
        """Bring what depends on the scene up to date."""
        if scene := self.scene:
            self.versus = versus_of(scene, scene.window.versus, self.versus)
            self.shader_texts.follow(scene)
            arrangement = scene.arrangement
            files = arrangement.remember("users' files", None, lambda: _own_files(scene))
            self.watch.watch([*files, *([self.on_disk.path] if self.on_disk else [])])


def _with_files_of(settings: Scene, loaded: Scene) -> Scene:
    return build_scene(table_of(settings) | {"drafts": loaded.drafts}, loaded.arrangement)


def _own_files(scene: Scene) -> list[Path]:
    assets = scene.arrangement.assets
    return [file for file in assets.files if not is_shipped(file) and file not in assets.shader_files]
