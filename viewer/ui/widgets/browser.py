"""The dialog that picks a file to open, or a name to save under."""

import os
from pathlib import Path

from imgui_bundle import imgui

from ...errors import os_reason, printable
from ...formats import ARCHIVES, READERS
from ...user_shaders.files import SHADER_SUFFIXES
from ..state.document import IMAGE_SUFFIXES
from . import theme
from .theme import em

MODEL_SUFFIXES = (*READERS, *ARCHIVES)
SUFFIXES: tuple[str, ...] = (
    *MODEL_SUFFIXES,
    ".toml",
    ".json",
    ".rtcap",
    ".trace",
    ".hdr",
    *SHADER_SUFFIXES,
    *IMAGE_SUFFIXES,
)
FIELD_FLAGS = imgui.InputTextFlags_.enter_returns_true | imgui.InputTextFlags_.auto_select_all


class Browser:
    def __init__(self) -> None:
        self._typed, self._fresh, self._problem = "", True, ""
        self._name, self._suffixes = "", SUFFIXES
        self.is_cancelled = False
        self.places: dict[str, tuple[float, ...]] = {}  # of its buttons and its files
        self._folder: Path | None = None
        self._entries: list[tuple[bool, str]] = []

    def start(self, suggestion: Path | None = None, suffixes: tuple[str, ...] = SUFFIXES) -> None:
        """Begin to browse. With a suggestion, for the name of a file of its kind to write."""
        self._name = suggestion.name if suggestion else ""
        self._suffixes, self.is_cancelled = (suggestion.suffix,) if suggestion else suffixes, False
        self._enter(suggestion.parent if suggestion else self._folder or Path.cwd())

    def _enter(self, folder: Path) -> None:
        self._typed, self._fresh, self._problem = self._name, True, ""
        try:
            with os.scandir(folder) as entries:
                found = [(not each.is_dir(), each.name) for each in entries if not each.name.startswith(".")]
        except OSError as error:
            self._problem = f"{folder}: {os_reason(error)}"
            return
        known = [(is_file, name) for is_file, name in found if not is_file or name.lower().endswith(self._suffixes)]
        self._folder = folder.resolve()
        self._entries = [(False, ".."), *sorted(known, key=lambda each: (each[0], each[1].lower()))]

    def draw(self) -> str | None:
        """Draw the dialog, and give a file's path once one is chosen."""
        theme.text(self._problem or self._folder, theme.BAD if self._problem else theme.DIM)
        if self._fresh:
            imgui.set_keyboard_focus_here()
        imgui.set_next_item_width(em(34))
        entered, self._typed = imgui.input_text_with_hint(
            "##path", "Type a path, or pick a file", self._typed, FIELD_FLAGS
        )
        name = self._typed.strip().strip('"') if entered else ""
        self._fresh, self.places = False, {}
        imgui.begin_child("files", (em(34), min(em(20), imgui.get_io().display_size.y / 2)), imgui.ChildFlags_.borders)
        clipper = imgui.ListClipper()
        clipper.begin(len(self._entries))
        while clipper.step():
            for index in range(clipper.display_start, clipper.display_end):
                is_file, entry = self._entries[index]
                if imgui.selectable(
                    f"{theme.label(printable(entry))}{'' if is_file else '/'}##{index}", entry == self._typed
                )[0]:
                    self._typed = entry if is_file else self._typed
                    name = name if is_file else entry
                if is_file and imgui.is_item_hovered() and imgui.is_mouse_double_clicked(0):
                    name = entry
                self.places[entry] = theme.corners()
        imgui.end_child()
        if imgui.button(verb := "Save" if self._name else "Open", (em(6), 0)):
            name = self._typed.strip().strip('"')
        self.places[verb] = theme.corners()
        imgui.same_line()
        self.is_cancelled = imgui.button("Cancel", (em(6), 0))
        self.places["Cancel"] = theme.corners()
        path = (self._folder or Path()) / os.path.expanduser(name)  # noqa: PTH111  (never raises)
        if name and os.path.isdir(path):  # noqa: PTH112
            self._enter(path)
            return None
        return str(path) if name else None
