"""The shader files of the open scene as the editor has them, which may be ahead of the disk and of the pictures."""

import contextlib
import math
import os
import time
from dataclasses import dataclass
from pathlib import Path

from ...errors import RastertwinError, ShaderFault
from ...formats.encodings import encoding_of, rewritten
from ...formats.files import read_bytes
from ...formats.limits import FormatError
from ...formats.shadertoy import export_and_tab, with_tab
from ...output import write_files
from ...resources import is_shipped
from ...scene import Scene
from ...user_shaders.files import capture_and_shader, read_text
from .watch import FileWatch

TYPING_PAUSE = 0.15  # seconds after the last key, before the text is compiled


def full_path(name: str) -> Path:
    return Path(os.path.abspath(name))  # noqa: PTH100  (it follows no link)


@dataclass
class ShaderText:
    path: Path
    saved: str  # as it was last read or written
    text: str
    has_conflict: bool = False  # another program has changed the file while it had edits here

    @property
    def is_edited(self) -> bool:
        return self.text != self.saved

    @property
    def title(self) -> str:
        tab = export_and_tab(self.path) or capture_and_shader(self.path)
        return tab[1] if tab else self.path.name

    @property
    def name_of_copy(self) -> str:
        tab = export_and_tab(self.path)
        return f"{tab[0].stem}-{tab[1]}.glsl" if tab else self.title

    @property
    def needs_name(self) -> bool:
        """Whether it can be saved only as a new file, since it is a built-in example or lies in a capture."""
        return is_shipped(self.path) or bool(capture_and_shader(self.path))

    def content(self, as_unicode: bool = False) -> bytes:
        """Give the bytes to save. A character that the file's own encoding lacks raises a RastertwinError."""
        try:
            old = read_bytes(self.path)
        except RastertwinError:
            old = b""
        text = self.text.encode(errors="replace").decode()
        try:
            return rewritten(old.decode(encoding_of(old), "replace").encode() if as_unicode else old, text)
        except UnicodeEncodeError as error:
            lacking = error.object[error.start]
            raise RastertwinError(
                f"{self.path.name} is in the encoding {encoding_of(old)}, which has no {lacking}"
            ) from None


class ShaderTexts:
    def __init__(self) -> None:
        self.files: dict[Path, ShaderText] = {}
        self.fault: ShaderFault | None = None  # why the pictures are not of these texts
        self.watch = FileWatch()
        self.due = math.inf  # when the texts are to be compiled

    @property
    def drafts(self) -> dict[str, str]:
        return {str(path): each.text for path, each in self.files.items()}

    @property
    def unsaved(self) -> list[ShaderText]:
        return [each for each in self.files.values() if each.is_edited]

    def follow(self, scene: Scene) -> None:
        """Hold the files that a scene uses. One that it has given up stays for as long as it has edits or a fault."""
        used = scene.arrangement.assets.shader_files
        kept = {path: each for path, each in self.files.items() if path in used or each.is_edited or self.fault}
        self.files = {path: ShaderText(path, text, text) for path, text in used.items()} | kept
        self._watch_files()

    def blame(self, fault: ShaderFault) -> None:
        """Keep a fault, and hold its file too, which no scene may have loaded yet."""
        self.fault = fault
        if fault.file and (path := full_path(fault.file)) not in self.files:
            with contextlib.suppress(RastertwinError):
                text = read_text(path)
                self.files[path] = ShaderText(path, text, text)
                self._watch_files()

    def edit(self, path: Path, text: str) -> None:
        self.files[path].text, self.due = text, time.monotonic() + TYPING_PAUSE

    def read_changed(self) -> list[ShaderText]:
        """Take in what other programs have saved, except over edits. Gives the files that have changed."""
        changed = []
        for file in (self.files[path] for path in self.watch.changed()):
            with contextlib.suppress(RastertwinError):  # it is being replaced, and will change again
                if (text := read_text(file.path)) != file.saved:
                    file.has_conflict = file.is_edited and text != file.text
                    file.text, file.saved = file.text if file.has_conflict else text, text
                    self.due = self.due if file.has_conflict else 0
                    changed.append(file)
        return changed

    def restore(self, path: Path, saved: str, text: str) -> None:
        """Take back the edits that a file had when a window crashed."""
        on_disk = saved
        with contextlib.suppress(RastertwinError):
            on_disk = read_text(path)
        self.files[path], self.due = ShaderText(path, on_disk, text, has_conflict=on_disk not in (saved, text)), 0
        self._watch_files()

    def save(self, file: ShaderText, path: Path, as_unicode: bool = False) -> None:
        """Write a file's text, in the encoding and with the line ends that it was read with."""
        if tab := export_and_tab(path):
            try:
                write_files(path.parent, {tab[0].name: with_tab(*tab, file.text)})
            except FormatError as error:
                raise RastertwinError(f"{tab[0]}: {error}") from None
        else:
            write_files(path.parent, {path.name: file.content(as_unicode)})
        if path == file.path:
            file.saved, file.has_conflict = file.text, False
        else:
            self.files[path], file.text = ShaderText(path, file.text, file.text), file.saved

    def _watch_files(self) -> None:
        self.watch.watch(path for path, each in self.files.items() if not each.needs_name)
