"""The window's layout: three panes and the verdict, the panel, the status line and the dialogs."""

import time

from imgui_bundle import imgui

from ...scene.scene import Scene
from ..state.session import Session
from ..workers.messages import Working
from . import keys, theme
from .blitter import Blitter, Box
from .browser import Browser
from .figure_tools import draw_replay
from .inspector import draw_inspector
from .magnifier import Magnifier
from .panel import draw_panel
from .panes import FLICKER_SECONDS, Panes, body_of
from .theme import em
from .verdict import draw_counters, draw_verdict

FIXED = (
    imgui.WindowFlags_.no_title_bar
    | imgui.WindowFlags_.no_resize
    | imgui.WindowFlags_.no_move
    | imgui.WindowFlags_.no_bring_to_front_on_focus
)
STILL = imgui.WindowFlags_.no_scrollbar | imgui.WindowFlags_.no_scroll_with_mouse
DIALOG = imgui.WindowFlags_.always_auto_resize | imgui.WindowFlags_.no_collapse


def _begin(name: str, box: Box, flags: int = 0) -> None:
    imgui.set_next_window_pos(box.low)
    imgui.set_next_window_size((box.width, box.height))
    imgui.begin(name, None, FIXED | flags)


class Interface:
    def __init__(self, session: Session, blitter: Blitter) -> None:
        self.session = session
        self.panes = Panes(session, blitter)
        self._browser = Browser()
        self.dialog, self.quitting = "", False
        self.cells: list[Box] = []
        self._inspected: tuple[int, int] | None = None
        self._opened = 0

    @property
    def next_frame(self) -> float:
        """Seconds until the window has to be drawn again, though nothing happens."""
        if self.panes.mode == "flicker":
            return FLICKER_SECONDS - time.monotonic() % FLICKER_SECONDS
        return float("inf")

    def press(self, key: str) -> None:
        session = self.session
        if self.dialog == "Open" and key not in ("Escape", "Ctrl+Q"):  # a path is being typed
            return
        if key in keys.SETTINGS and session.scene:
            name, setting = keys.SETTINGS[key]
            session.change(keys.cycled(session.scene, setting))
            if not session.notice_is_bad:
                session.say(f"{name}: {keys.shown_value(session.scene, setting)}")
        elif key in keys.ARROWS and session.pixel and session.size:
            x, y = (
                min(max(at + by, 0), side - 1)
                for at, by, side in zip(session.pixel, keys.ARROWS[key], session.size, strict=True)
            )
            session.pixel = x, y
        elif key == "U" and session.scene and session.scene.objects:
            self._turn_up_axis(session.scene)
        elif key == "Enter":
            session.document.reset_camera()
            self._reset_magnifier()
        elif key in ("F12", "Ctrl+D"):
            session.screenshot()
        elif key == "H":
            self.dialog = "" if self.dialog == "Help" else "Help"
        elif key == "Ctrl+O":
            self.dialog = "Open"
            self._browser.start()
        elif key == "Escape":
            self.dialog, session.pixel = "", session.pixel if self.dialog else None
        self.quitting |= key == "Ctrl+Q"

    def _turn_up_axis(self, scene: Scene) -> None:
        """Change the up axis of the model files, or of every object if there are none."""
        indices = [index for index, each in enumerate(scene.objects) if each.mesh] or list(range(len(scene.objects)))
        axis = "y" if scene.objects[indices[0]].up == "z" else "z"
        self.session.change({f"object.{index}.up": axis for index in indices})
        self.session.document.reset_camera()
        self.session.say(f"The model's up axis: {axis}")

    def _reset_magnifier(self) -> None:
        self.panes.magnifier.zoom, self.panes.magnifier.centre = Magnifier.zoom, Magnifier.centre

    def draw(self) -> None:
        screen, gap = imgui.get_io().display_size, em(0.4) // 1
        side = min(em(22), screen.x / 3) // 1
        foot = imgui.get_frame_height() + 2 * gap
        width, height = (screen.x - side - 3 * gap) // 2, (screen.y - foot - 2 * gap) // 2
        self.cells = [Box(gap + x * (width + gap), y * (height + gap), width, height) for y in (0, 1) for x in (0, 1)]
        body = body_of(self.cells[0])
        self.session.pane_size = max(int(body.width), 1), max(int(body.height), 1)
        if self._opened != self.session.document.opened:
            self._opened = self.session.document.opened
            self._reset_magnifier()

        for index, cell in enumerate(self.cells[:3]):
            imgui.push_style_var(imgui.StyleVar_.window_padding, (0, 0))
            _begin(f"pane {index}", cell, STILL | imgui.WindowFlags_.no_background)
            imgui.pop_style_var()
            if index < 2:
                self.panes.picture_pane(index, cell)
            else:
                self.panes.difference_pane(cell)
            imgui.end()
        _begin("findings", self.cells[3], STILL)
        self._findings()
        imgui.end()
        _begin("panel", Box(screen.x - side, 0, side, screen.y - foot))
        if key := draw_panel(self.session):
            self.press(key)
        imgui.end()
        _begin("status", Box(0, screen.y - foot, screen.x, foot), STILL)
        self._status_line()
        imgui.end()
        self._dialog()

    def _findings(self) -> None:
        picked = self.session.pixel != self._inspected
        if picked:
            self._inspected, self.panes.chosen_event = self.session.pixel, -1
        wanted = ("Pixel" if self.session.pixel else "Verdict") if picked else ""
        draw_replay(self.session)
        imgui.begin_tab_bar("findings")
        for name in ("Verdict", "Pixel", "Counters"):
            if imgui.begin_tab_item(name, None, imgui.TabItemFlags_.set_selected * (name == wanted))[0]:
                imgui.begin_child(name, window_flags=imgui.WindowFlags_.horizontal_scrollbar * (name == "Pixel"))
                if name == "Pixel":
                    self.panes.chosen_event = draw_inspector(self.session, self.panes.chosen_event)
                else:
                    (draw_verdict if name == "Verdict" else draw_counters)(self.session)
                imgui.end_child()
                imgui.end_tab_item()
        imgui.end_tab_bar()

    def _status_line(self) -> None:
        session = self.session
        imgui.set_cursor_pos_y(em(0.4) // 1)
        imgui.align_text_to_frame_padding()
        loading = session.document.loader.share
        if status := (session.results.status if loading is None else Working("Loading", loading)):
            what, share = status.what, status.share
            imgui.progress_bar(-imgui.get_time() / 3 if share is None else share, (em(9), 0), "")
            imgui.same_line()
            theme.text(what, wrap=False)
            imgui.same_line()
        lagging = not (
            session.results.failure
            or (session.results.comparison and session.is_current(session.results.comparison.compared.job))
        )
        if lagging and (session.launch.stages or (session.results.status and session.results.status.share is not None)):
            if imgui.button("Cancel"):
                session.cancel()
            imgui.same_line()
        color = theme.BAD if session.notice_is_bad else theme.INK if session.notice else theme.DIM
        theme.text(session.notice or "Drag to orbit, click to inspect a pixel, H for help.", color, wrap=False)
        theme.tooltip(session.notice)

    def _dialog(self) -> None:
        if not self.dialog:
            return
        imgui.set_next_window_pos(imgui.get_main_viewport().get_center(), imgui.Cond_.always, (0.5, 0.5))
        _, stays = imgui.begin(self.dialog, True, DIALOG)
        if self.dialog == "Help":
            keys.draw_help(self.session.scene)
        elif path := self._browser.draw():
            self.session.open(path)
            stays = False
        imgui.end()
        if not stays or imgui.is_key_pressed(imgui.Key.escape):
            self.dialog = ""
