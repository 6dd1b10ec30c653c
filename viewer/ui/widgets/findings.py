"""The tabs beside the pictures: the verdict, the picked pixel, the counters, our code and the user's."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from imgui_bundle import imgui

from ..state.playback import Playback
from ..state.preferences import Preferences
from ..state.session import Session
from .code_tab import CodeTab
from .inspector import draw_inspector
from .lesson_tab import draw_lesson, draw_welcome
from .mistakes import draw_mistakes
from .shader.tab import ShaderTab
from .transport import draw_transport
from .verdict import draw_counters, draw_verdict

if TYPE_CHECKING:
    from .command_list import CommandList


class Findings:
    def __init__(self, session: Session, preferences: Preferences, playback: Playback) -> None:
        self._session, self._preferences, self._playback = session, preferences, playback
        self.code, self.shader = CodeTab(session), ShaderTab(session)
        self.commands: CommandList | None = None  # once a capture has been opened
        self.tab = ""  # the one that is open
        self.wanted = ""  # one to open
        self.places: dict[str, tuple[float, ...]] = {}  # of the tabs, as their two corners
        self._announced = 0  # the number of the last opened file whose mistakes have been shown
        self._inspected: tuple[int, int] | None = None
        self.offers: Mapping[str, Callable[[], object]] = {}  # of the Welcome tab, which is there only if it has any

    def show(self, tab: str) -> None:
        """Open a tab, even if a pixel has just been picked."""
        self.wanted, self._inspected = tab, self._session.pixel

    def draw(self) -> None:
        session = self._session
        if session.pixel != self._inspected:
            if self.tab != "Shader" and (not (session.pixel and self._inspected) or self.tab == "Verdict"):
                self.wanted = (
                    "Pixel" if session.pixel else "Commands" if session.scene and session.scene.captured else "Verdict"
                )
            self._inspected, self._session.chosen_event = session.pixel, -1
        self._announce_mistakes()
        draw_transport(session, self._playback)
        tabs = {
            "Verdict": lambda: draw_verdict(session),
            "Pixel": self._pixel,
            "Counters": lambda: draw_counters(session),
            "Code": self.code.draw,
        }
        if lesson := session.document.lesson:
            tabs["Lesson"] = lambda: self.places.update(draw_lesson(session, lesson, lambda: self.show("Code")))
        if self.offers:
            tabs["Welcome"] = lambda: self.places.update(draw_welcome(self.offers))
        if session.scene and session.scene.captured:
            del tabs["Code"]  # that is the built-in shading, which a program does not use
            tabs["Mistakes"] = lambda: draw_mistakes(session)
            tabs["Commands"] = self._commands().draw
        if session.document.shader_texts.files:
            tabs["Shader"] = self.shader.draw
        wanted, self.wanted = self.wanted, ""
        imgui.begin_tab_bar("findings")
        for name, draw_tab in tabs.items():
            is_open = imgui.begin_tab_item(name, None, imgui.TabItemFlags_.set_selected * (name == wanted))[0]
            self.places[name] = (*imgui.get_item_rect_min(), *imgui.get_item_rect_max())
            if imgui.is_item_hovered() and imgui.is_mouse_double_clicked(0):
                self._preferences.alone = None if self._preferences.alone else "findings"
            if is_open:
                self.tab = name
                imgui.begin_child(f"{name} {session.document.opened}" if name == "Lesson" else name)
                draw_tab()
                imgui.end_child()
                imgui.end_tab_item()
        imgui.end_tab_bar()
        session.debugger.is_in_view = self.tab == "Shader"

    def _announce_mistakes(self) -> None:
        """Show a capture's mistakes once, unless the user has begun to look at something else."""
        session, findings = self._session, self._session.debugger.findings
        if not (findings and findings.diagnosis and session.scene) or self._announced == session.document.opened:
            return
        self._announced = session.document.opened
        is_untouched = self.tab == "Commands" and not (session.pixel or session.scene.capture.command)
        if is_untouched and any(each.is_error for each in findings.diagnosis.mistakes):
            self.wanted = "Mistakes"
            if findings.diagnosis.repairs and session.pair == ("program", "cpu") and not session.launch.pair:
                session.show_repaired(True)

    def _commands(self) -> "CommandList":
        if self.commands is None:
            from .command_list import CommandList

            self.commands = CommandList(self._session)
        return self.commands

    def _pixel(self) -> None:
        self._session.chosen_event = draw_inspector(self._session, self._session.chosen_event)
