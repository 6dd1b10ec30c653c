"""Opening, saving and quitting, with the questions that keep them from losing anything."""

import dataclasses
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from imgui_bundle import imgui

from ...errors import RastertwinError
from ...scene.lessons import built_in_name
from ..state.document import IMAGE_SUFFIXES, Change
from ..state.session import Session
from . import theme
from .blitter import Blitter
from .browser import SUFFIXES, Browser
from .scene_browser import SceneBrowser
from .theme import em

Action = Callable[[], object]
NO_SLIDES = "There are no slides. Save some with Ctrl+L, or name several sources on the command line."
FLAGS = imgui.WindowFlags_.always_auto_resize | imgui.WindowFlags_.no_collapse | imgui.WindowFlags_.no_move


def _nothing() -> None:
    """An Action for when nothing is to follow."""


@dataclass(frozen=True)
class Question:
    text: str
    answers: dict[str, Action]  # Enter gives the first, which never loses anything; so does each one's first letter


class Dialogs:
    def __init__(self, session: Session, blitter: Blitter) -> None:
        self._session, self.browser, self.scenes = session, Browser(), SceneBrowser(blitter)
        self.name = ""  # of the one that is open
        self.quitting = False
        self._question: Question | None = None
        self._on_path: Callable[[str], object] = print

    def press(self, key: str) -> bool:
        """Take a key that is meant for the open dialog. True if no other part of the window is to get it."""
        if key == "Escape" and self.name:
            self._close()
            return True
        if question := self._question:
            answers = question.answers
            if answer := next((each for each in answers if key in (each[0], "Enter")), None):
                self._close()
                answers[answer]()
        return self.name not in ("", "Help") and key != "Ctrl+Q"

    def toggle_help(self) -> None:
        self.name = "" if self.name == "Help" else "Help"

    def browse(self) -> None:
        self._pick_path("Open", self.open)

    def browse_scenes(self) -> None:
        self.name, self._question = "Scenes", None
        self.scenes.start()

    def pick_file(self, title: str, suffixes: tuple[str, ...], on_path: Callable[[str], object]) -> None:
        self._pick_path(title, on_path, suffixes=suffixes)

    def turn_slide(self, steps: int) -> None:
        """In a lecture, what a key has toggled is not worth a question."""
        slides, document = self._session.slides, self._session.document
        if not 0 <= (index := slides.index + steps) < len(slides.sources):
            self._session.say("There are no more slides this way." if slides.sources else NO_SLIDES)
        elif document.has_unsaved_work or document.shader_texts.unsaved:
            self._leave_scene(partial(self._session.show_slide, index))
        else:
            self._session.show_slide(index)

    def save_slide(self) -> None:
        def add() -> None:
            session.slides.add(str(session.document.source))
            names = " ".join(Path(each).name for each in session.slides.sources)
            session.say(f"Saved. To present the slides another day: rastertwin {names}")

        session = self._session
        if name := built_in_name(session.document.source):
            session.change({"window.lesson": name}, Change.LOOK)
        self.save_as(add, f"slide-{len(session.slides.sources) + 1}")

    def capture_program(self) -> None:
        def run(path: str) -> None:
            from ...captures.running import Request

            self._session.launch = dataclasses.replace(self._session.launch, program=Request([path]))
            self.capture_again()

        self.pick_file("Run a program, and capture a frame", ("",), run)

    def open(self, source: str) -> None:
        opening = partial(self._session.open, source)
        if Path(source).suffix.lower() in IMAGE_SUFFIXES:  # the scene stays
            opening()
        elif Path(source).suffix.lower() == ".hdr" and self._session.scene and self._session.scene.has_camera:
            self._session.change({"environment.texture": source, "environment.visible": True})
        else:
            self._leave_scene(opening)

    def reload(self) -> None:
        self._leave_scene(self._session.document.reload)

    def capture_again(self) -> None:
        if self._session.launch.program:
            self._leave_scene(self._session.capture_again)
        else:
            self._session.capture_again()  # which says why it cannot

    def save_capture(self) -> None:
        scene = self._session.scene
        if scene and scene.capture.file:
            self._pick_new_path(Path.cwd() / Path(scene.capture.file).name, partial(self._write, then=_nothing))
        else:
            self._session.say("This scene is no capture. `rastertwin capture` makes one.")

    def quit(self) -> None:
        def leave() -> None:
            self.quitting = self._session.safekeeping.discards_edits = True

        self._leave_scene(leave)

    def offer_what_was_left_behind(self) -> None:
        """Once the window has opened its own scene, offer back the edits that a crash has left."""
        safekeeping = self._session.safekeeping
        if (left_behind := safekeeping.left_behind) and not self.name and self._session.document.loader.share is None:
            safekeeping.left_behind = None
            answers: dict[str, Action] = {
                "Restore them": partial(self._leave_scene, partial(safekeeping.restore, left_behind)),
                "Discard them": left_behind.delete,
            }
            names = " and ".join(left_behind.unsaved.names)
            self._ask("Recover your edits", f"Rastertwin ended before the edits to {names} were saved.", answers)

    def save(self, then: Action = _nothing) -> None:
        """Save the edited shaders, and the scene if it has edits too. With no such shader, save the scene."""
        document = self._session.document
        if not (unsaved := document.shader_texts.unsaved):
            self._save_scene(then)
            return
        file = unsaved[0]

        def write(path: Path, as_unicode: bool = False) -> None:
            try:
                file.content(as_unicode)
            except RastertwinError as error:
                self._ask("Another encoding", f"{error}.", {"Use UTF-8": partial(write, path, as_unicode=True)})
                return
            # Someone who saves a shader as they type is not asked each time for a scene file's name.
            saves_scene = document.has_unsaved_edits and (document.on_disk or then is not _nothing)
            if self._session.save_shader(file, path, as_unicode):
                if unsaved[1:] or saves_scene:
                    self.save(then)
                else:
                    then()

        rename = partial(self._pick_new_path, Path.cwd() / file.name_of_copy, write)
        if file.needs_name:
            rename()
        elif file.has_conflict:
            self._ask_about_changed(file.path, rename, write)
        else:
            write(file.path)

    def _save_scene(self, then: Action) -> None:
        on_disk = self._session.document.on_disk
        if not on_disk:
            self.save_as(then)
        elif on_disk.has_changed():
            self._ask_about_changed(on_disk.path, partial(self.save_as, then), partial(self._write, then=then))
        else:
            self._write(on_disk.path, then)

    def save_as(self, then: Action = _nothing, stem: str = "") -> None:
        document = self._session.document
        folder = document.on_disk.path.parent if document.on_disk else Path.cwd()
        self._pick_new_path(folder / f"{stem or Path(document.name).stem}.toml", partial(self._write, then=then))

    def _ask_about_changed(self, path: Path, rename: Action, write: Callable[[Path], None]) -> None:
        answers: dict[str, Action] = {"Save under another name": rename, "Overwrite it": partial(write, path)}
        self._ask("Changed on the disk", f"Another program has changed {path.name} since it was read.", answers)

    def _pick_new_path(self, suggestion: Path, write: Callable[[Path], None]) -> None:
        def on_name(name: str) -> None:
            path = Path(name if name.lower().endswith(suggestion.suffix) else name + suggestion.suffix)
            if os.path.lexists(path):
                answers: dict[str, Action] = {
                    "Choose another name": partial(self._pick_new_path, suggestion, write),
                    "Overwrite it": partial(write, path),
                }
                self._ask("It exists", f"There is a file {path.name} already.", answers)
            else:
                write(path)

        self._pick_path("Save as", on_name, suggestion)

    def _write(self, path: Path, then: Action) -> None:
        if self._session.save(path):
            then()

    def _leave_scene(self, leave: Action) -> None:
        document = self._session.document
        if names := document.unsaved_names:
            answers: dict[str, Action] = {"Save": partial(self.save, leave), "Discard them": leave}
            self._ask("Unsaved edits", f"The edits to {' and '.join(names)} are not saved.", answers)
        else:
            leave()

    def _ask(self, name: str, text: str, answers: dict[str, Action]) -> None:
        self.name, self._question = name, Question(text, answers)

    def _pick_path(
        self,
        name: str,
        on_path: Callable[[str], object],
        suggestion: Path | None = None,
        suffixes: tuple[str, ...] = SUFFIXES,
    ) -> None:
        self.name, self._question, self._on_path = name, None, on_path
        self.browser.start(suggestion, suffixes)

    def _close(self) -> None:
        self.name, self._question = "", None

    def draw(self, draw_help: Action) -> None:
        if not self.name:
            return
        viewport = imgui.get_main_viewport()
        imgui.set_next_window_pos(viewport.get_center(), imgui.Cond_.always, (0.5, 0.5))
        imgui.set_next_window_size_constraints((0, 0), viewport.size * 0.96)
        imgui.push_style_var(imgui.StyleVar_.window_border_size, 1)
        _, stays = imgui.begin(self.name, True, FLAGS)
        imgui.pop_style_var()
        chosen: Action | None = None
        if self._question:
            chosen = self._draw_question(self._question)
        elif self.name == "Help":
            draw_help()
        elif self.name == "Scenes":
            chosen = partial(self.open, scene) if (scene := self.scenes.draw()) else None
        elif path := self.browser.draw():
            chosen = partial(self._on_path, path)
        elif self.browser.is_cancelled:
            chosen = _nothing
        imgui.end()
        if chosen or not stays:
            self._close()
        if chosen:
            chosen()

    @staticmethod
    def _draw_question(question: Question) -> Action | None:
        imgui.dummy((em(24), 0))
        theme.text(question.text)
        chosen = None
        for index, (answer, action) in enumerate((question.answers | {"Cancel": _nothing}).items()):
            key = "Escape" if answer == "Cancel" else answer[0] if index else "Enter"
            if imgui.button(f"{answer} ({key})"):
                chosen = action
            imgui.same_line()
        return chosen
