"""The scene that is open, the user's changes to it, and its file."""

import dataclasses
import functools
import math
import os
import time
from collections.abc import Callable, Mapping
from enum import Enum, auto
from pathlib import Path
from typing import TYPE_CHECKING

from cpu_pipeline.cache import Cache

from ...errors import ShaderFault
from ...resources import is_shipped
from ...scene.file_format import IMAGE_KEYS
from ...scene.lessons import Lesson, lesson_for
from ...scene.saving import keys_with_full_paths, save_scene
from ...scene.scene import Scene, build_scene, changed_table
from ...scene.schema import table_of
from ...scene.versus import Versus, versus_of
from ...user_shaders.files import FILE_KEYS, file_on_disk, path_of
from .loader import Edited, Loader, OnDisk, Opened
from .recovery import Unsaved, UnsavedShader
from .revisions import Gestures, Revision, Revisions
from .shader_texts import ShaderText, ShaderTexts, full_path
from .toggles import work_in
from .watch import FileWatch

if TYPE_CHECKING:
    from ...captures.running import Request

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".tga", ".ppm")
KEYS_THAT_READ_FILES = (
    "mesh",
    *IMAGE_KEYS,
    *FILE_KEYS,
    "post",
    "include",
    "detail",
    "crease",
    "normals",
)  # or are as slow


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
        self._saved_work: Callable[[], dict[str, object]] = dict  # as `work_in` gives it; only an edit needs it
        self._judged = Cache()
        self._keeps_shader_edits = False  # when the scene has been read again
        self._edits_at_opening = self.edits  # when it was last asked to open something

    @property
    def scene(self) -> Scene | None:
        return self.revisions.present.scene if self.revisions else None

    @property
    def name(self) -> str:
        return Path(self.source or "default").name

    @property
    def lesson(self) -> Lesson | None:
        return lesson_for(self.source, self.scene) if self.scene else None

    @property
    def has_unsaved_edits(self) -> bool:
        """Whether the scene has edits that would be missed. Toggles count only if it has a file of its own."""
        if not self.revisions or self.revisions.present.edition == self._saved_edition:
            return False
        return bool(self.on_disk) or self.has_unsaved_work

    @property
    def has_unsaved_work(self) -> bool:
        """Whether it has edits that are more than toggles."""
        if not self.revisions or (present := self.revisions.present).edition == self._saved_edition:
            return False
        key = present.edition, self._saved_work
        return self._judged.get("has work", key, lambda: work_in(present.scene) != self._saved_work())

    @property
    def edits(self) -> object:
        """A value that changes with each edit that is not saved."""
        edition = self.revisions.present.edition if self.revisions and self.has_unsaved_edits else None
        return edition, [(each.path, each.text) for each in self.shader_texts.unsaved]

    @property
    def was_edited_while_opening(self) -> bool:
        """Whether there are edits that nobody was asked about, since they came after the question."""
        return bool(self.scene and self.unsaved_names) and self.edits != self._edits_at_opening

    def unsaved(self) -> Unsaved | None:
        """Gather what would be lost if the window ended now."""
        if not self.unsaved_names:
            return None
        is_file = self.source and os.path.lexists(self.source)
        return Unsaved(
            names=self.unsaved_names,
            source=str(full_path(self.source)) if self.source and is_file else self.source,
            scene=keys_with_full_paths(self.scene) if self.scene else None,
            shaders={
                str(each.path): UnsavedShader(saved=each.saved, text=each.text) for each in self.shader_texts.unsaved
            },
        )

    @property
    def unsaved_names(self) -> list[str]:
        return ([self.name] if self.has_unsaved_edits else []) + [each.path.name for each in self.shader_texts.unsaved]

    def open(self, source: str | None, changes: Mapping[str, object]) -> None:
        """Begin to read a model, a scene, or an image that is to stand in for OpenGL's picture."""
        if self.scene and source and Path(source).suffix.lower() in IMAGE_SUFFIXES:
            self.loader.read_reference(Path(source))
        else:
            self._changes_on_opening, self._edits_at_opening = changes, self.edits
            self.source = self.source if self.scene else source  # to try again, should its shader have a fault
            self.loader.open(source, changes)

    def capture(self, program: "Request") -> None:
        """Begin to run a program again, and to open its new frame."""
        self._changes_on_opening, self._edits_at_opening = {}, self.edits
        self.loader.capture(program, self.scene.captured.tables if self.scene and self.scene.captured else None)

    def reload(self, keep_shader_edits: bool = False) -> None:
        self._keeps_shader_edits, self._edits_at_opening = keep_shader_edits, self.edits
        self.loader.open(self.source, self._changes_on_opening, again=True)

    def restore(self, unsaved: Unsaved) -> None:
        """Begin to open what a crash has left behind. `restore_shaders` has to follow, once that is over."""
        self._changes_on_opening, self._edits_at_opening = {}, self.edits
        self.loader.restore(unsaved)

    def restore_shaders(self, unsaved: Unsaved) -> None:
        for path, each in unsaved.shaders.items():
            self.shader_texts.restore(Path(path), each.saved, each.text)

    def take_opened(self, opened: Opened) -> None:
        self.generation += 1
        scene, keeps_texts = opened.scene, opened.again and self._keeps_shader_edits
        is_new_texts = bool(self.scene or opened.again or opened.source != self.source) and not keeps_texts
        if opened.again and self.revisions and self.scene and self.as_opened:
            if scene.camera == self.as_opened.camera:  # the file has not moved it, so it stays where the user did
                scene = scene.updated({"camera": self.scene.camera})
            self.revisions.add(Revision(scene, self.generation))
        else:
            self.revisions, self.last_drawn = Revisions(Revision(scene, self.generation)), None
            self.opened += 1
        self.source, self.on_disk, self.as_opened = opened.source, opened.on_disk, opened.scene
        self._note_saved(self.revisions.present)
        if opened.restored and opened.restored.model_dump() != scene.model_dump():
            self.revisions.add(Revision(opened.restored, self.generation))
        self.versus, self.shader_texts = None, ShaderTexts() if is_new_texts else self.shader_texts
        self.shader_texts.fault = None
        if keeps_texts and self.shader_texts.unsaved:
            self.shader_texts.due = 0
        self.compiler.cancel()
        self._settle()

    def _note_saved(self, revision: Revision) -> None:
        self._saved_edition, self._saved_work = revision.edition, functools.cache(lambda: work_in(revision.scene))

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

    def save_shader(self, file: ShaderText, path: Path, as_unicode: bool = False) -> None:
        """Write a shader. If that gives it another name, the scene uses it by that name from then on."""
        self.shader_texts.save(file, path := full_path(str(path)), as_unicode)
        if not (scene := self.scene) or path == file.path:
            return
        renamed, saved_work = _renaming(scene, file.path, path), self._saved_work
        self._saved_work = lambda: saved_work() | renamed  # a new name alone is not worth a scene file
        changes = {**renamed, "drafts": self.shader_texts.drafts}
        try:
            self.take_edited(scene.updated(changes))  # at once, since the scene may be the next thing to be saved
        except ShaderFault:
            self.change(changes)

    def take_refreshed(self, loaded: Scene) -> None:
        """Use the files that a scene has read anew. The settings may have moved on while it did."""
        if self.revisions and self.scene:
            self.generation += 1
            self._replace(_with_files_of(self.scene, loaded))

    def take_loaded_edit(self, edited: Edited) -> None:
        """Make an edit whose files have been read. Other edits may have been made in the meantime, and they stay."""
        if self.scene:
            self.take_edited(build_scene(changed_table(self.scene, edited.changes), edited.scene.arrangement))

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
            del revisions.future[:1]  # the last change goes for good, and those before it can be redone
        if self.last_drawn:
            self._replace(self.last_drawn)

    def save(self, path: Path, changes: Mapping[str, object]) -> None:
        """Write the scene with these changes to a file, which is the document's own from then on."""
        if not (self.scene and self.revisions):
            return
        if path.suffix.lower() == ".rtcap":  # it holds none of the changes, so it is only a copy
            save_scene(self.scene, path)
            return
        scene, old = self.scene.updated(changes), self.on_disk
        is_update = old and old.path == path.absolute() and not old.has_changed()
        content = save_scene(scene, path, (old.scene, old.content) if old and is_update else None)
        self.source, self.on_disk = str(path), OnDisk(path.absolute(), content, scene)
        self._changes_on_opening, self.as_opened = {}, scene
        self._note_saved(self.revisions.present)
        self._settle()

    def follow_files(self) -> bool:
        """Read again what has changed on the disk. False if unsaved edits keep the scene file from that."""
        if not self.scene or self.loader.share is not None:
            return True
        changed, on_disk = set(self.watch.changed()), self.on_disk
        is_rewritten = bool(on_disk and on_disk.path in changed and on_disk.has_changed())
        if is_rewritten and not self.has_unsaved_edits:
            self.reload(keep_shader_edits=True)
            return True
        if changed - {on_disk and on_disk.path}:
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
            files = arrangement.remember("users' files", None, lambda: _users_files(scene))
            self.watch.watch([*files, *([self.on_disk.path] if self.on_disk else [])])


def _renaming(scene: Scene, old: Path, new: Path) -> dict[str, object]:
    """List the changes that let a scene use another file wherever it has used this shader."""
    if scene.captured:
        return {
            f"capture.shaders.{name}": str(new) for name, path in scene.captured.programs.paths.items() if path == old
        }
    tables = ["shader", *(f"object.{index}.material.shader" for index in range(len(scene.objects)))]
    tables += [f"pass.{index}" for index in range(len(scene.passes))]
    stages = {f"{table}.{stage}": stage for table in tables for stage in FILE_KEYS}
    stages |= {f"post.{index}": "fragment" for index in range(len(scene.post))}
    names = {key: name for key in stages if (name := scene.value(key))}
    return {key: str(new) for key, name in names.items() if full_path(str(path_of(name, stages[key]))) == old}


def _with_files_of(settings: Scene, loaded: Scene) -> Scene:
    return build_scene(table_of(settings) | {"drafts": loaded.drafts}, loaded.arrangement)


def _users_files(scene: Scene) -> list[Path]:
    assets = scene.arrangement.assets
    shaders = set(map(file_on_disk, assets.shader_files))
    return [file for file in assets.files if not is_shipped(file) and file not in shaders]
