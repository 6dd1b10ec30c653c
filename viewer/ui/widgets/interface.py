"""Puts the window's parts in their places, once for each frame."""

import contextlib
import math
import time
from collections.abc import Iterator

from imgui_bundle import imgui

from ...formats.limits import PICTURE_SIDE
from ...rendering.picture import Size
from ...scene import Scene
from ..state.playback import Playback
from ..state.preferences import AreaName, Preferences
from ..state.session import Session
from . import theme
from .blitter import Blitter, Box
from .builder import Builder
from .commands import Commands
from .dialogs import Dialogs
from .findings import Findings
from .image_strip import ImageStrip
from .layout import Divider, Layout
from .panel import Panel
from .panes import FLICKER_SECONDS, PANES, Panes, body_of
from .status_line import draw_status_line
from .theme import em
from .top_bar import draw_help, draw_top_bar, top_bar_height

FIXED = (
    imgui.WindowFlags_.no_title_bar
    | imgui.WindowFlags_.no_resize
    | imgui.WindowFlags_.no_move
    | imgui.WindowFlags_.no_bring_to_front_on_focus
    | imgui.WindowFlags_.no_focus_on_appearing
    | imgui.WindowFlags_.no_scrollbar
    | imgui.WindowFlags_.no_scroll_with_mouse
)
BARE = imgui.WindowFlags_.no_background
PLAYING_SECONDS = 1 / 60
NARROWEST_PICTURE = 4 / 3  # scenes are framed for this shape, and a narrower picture would crop their sides


@contextlib.contextmanager
def _window(name: str, box: Box, flags: int = 0) -> Iterator[None]:
    imgui.set_next_window_pos(box.low)
    imgui.set_next_window_size((box.width, box.height))
    imgui.push_style_var(imgui.StyleVar_.window_padding, (0, 0) if flags & BARE else imgui.get_style().window_padding)
    imgui.begin(name, None, FIXED | flags)
    imgui.pop_style_var()
    yield
    imgui.end()


class Interface:
    def __init__(self, session: Session, blitter: Blitter, preferences: Preferences) -> None:
        self.session, self.preferences = session, preferences
        self.playback, self.dialogs = Playback(session), Dialogs(session, blitter)
        self.panes = Panes(session, blitter, preferences)
        builder = Builder(session, self.panes.gizmo, self.dialogs)
        self.panel = Panel(session, builder, self.dialogs)
        self.strip = ImageStrip(session, blitter)
        self.findings = Findings(session, preferences, self.playback)
        self.commands = Commands(
            session,
            preferences,
            playback=self.playback,
            panes=self.panes,
            panel=self.panel,
            dialogs=self.dialogs,
            builder=builder,
        )
        session.view_keys = self._view_keys
        if not (preferences.is_welcomed or session.launch.source or session.launch.stages):
            self.findings.offers, preferences.is_welcomed = self.commands.offers, True
        self.areas: dict[AreaName, Box] = {}
        self.status_places: dict[str, tuple[float, ...]] = {}
        self._opened, self._layout = 0, ""
        self._arranged = 0  # the last opening whose [window] has been followed
        self._source: str | None = None
        self._listed = 0  # which opening was that of a capture, whose commands have then been shown

    @property
    def next_frame(self) -> float:
        """Seconds until the window has to be drawn again, though nothing happens."""
        if self.playback.is_playing:
            return PLAYING_SECONDS
        if self.panes.mode == "flicker":
            return FLICKER_SECONDS - time.monotonic() % FLICKER_SECONDS
        return self.session.document.shader_texts.due - time.monotonic()

    def press(self, key: str, typing: bool = False) -> None:
        self.session.document.gestures.end()
        if not self.dialogs.press(key):
            self.commands.press(key, typing)

    def draw(self) -> None:
        session, screen, gap = self.session, imgui.get_io().display_size, em(0.4) // 1
        self._follow_session()
        top, foot = top_bar_height(session, screen.x), imgui.get_frame_height()
        has_shaders = bool(session.document.shader_texts.files)
        strip = Box(0, screen.y - foot - self.strip.height, screen.x, self.strip.height)
        layout = Layout(self.preferences, Box(0, top, screen.x, strip.top - top - gap), em(), has_shaders)
        if layout.name == "code" != self._layout:
            self.findings.wanted = "Shader" if has_shaders else "Code"
        if session.scene and session.scene.captured and self._listed != session.document.opened:
            self.findings.wanted, self._listed = "Commands", session.document.opened
        if session.scene and self._arranged != session.document.opened:
            self._arrange(session.scene)
        self.areas, self.commands.layout, self._layout = layout.areas, layout.name, layout.name
        session.pane_size = self._picture_size() or session.pane_size or (640, 480)

        with _window("top", Box(0, 0, screen.x, top), imgui.WindowFlags_.menu_bar):
            draw_top_bar(session, self.commands)
        for area, box in layout.areas.items():
            with _window(area, box, BARE * (area in PANES)):
                if area in PANES:
                    self.panes.draw(area, box)
                else:
                    (self.panel if area == "panel" else self.findings).draw()
        if strip.height:
            with _window("images", strip, BARE):
                self.strip.draw(strip)
        for divider in layout.dividers:
            self._draw_divider(divider)
        with _window("status", Box(0, screen.y - foot, screen.x, foot)):
            self.status_places = draw_status_line(session, self.preferences)
        self.dialogs.draw(lambda: draw_help(session, self.commands))

    def _view_keys(self) -> dict[str, object]:
        """A tab is worth saving only if it is not the one that would open anyway."""
        magnifier, said = self.panes.magnifier, self.session.scene.window.tab if self.session.scene else ""
        is_usual = (
            self.findings.tab in ("Welcome", "Lesson", "Verdict", "Shader", "Commands") and said != self.findings.tab
        )
        return {
            "difference": self.panes.mode,
            "tab": "" if is_usual else self.findings.tab,
            "magnified": (magnifier.zoom, *magnifier.centre) if magnifier.zoom > 1 else None,
        }

    def _arrange(self, scene: Scene) -> None:
        """Show a scene that has just been opened as it was saved."""
        session, said = self.session, scene.window
        self._arranged, self.panes.mode = session.document.opened, said.difference
        if said.magnified:
            zoom, x, y = said.magnified
            self.panes.magnifier.zoom = min(max(zoom, 1), PICTURE_SIDE)
            self.panes.magnifier.centre = min(max(x, 0), 1), min(max(y, 0), 1)
        is_learning = session.document.source and session.document.lesson and not session.launch.stages
        if said.tab or (is_learning and not (scene.has_user_shaders and self._arranged == 1)):
            self.findings.show(said.tab or "Lesson")
        elif self.findings.offers and self._arranged == 1:
            self.findings.show("Welcome")
        elif self._arranged > 1 and not scene.captured:
            self.findings.show("Shader" if scene.has_user_shaders else "Verdict")

    def _follow_session(self) -> None:
        document = self.session.document
        pressed = any(imgui.is_mouse_clicked(button) for button in range(3))
        held = imgui.is_any_mouse_down() or any(imgui.is_mouse_released(button) for button in range(3))
        document.gestures.note(pressed=pressed, held=held, wheel=bool(imgui.get_io().mouse_wheel))
        if self._opened != document.opened:
            self._opened, self.session.is_playing, self.panes.gizmo.selected = document.opened, False, ""
            self.panes.magnifier.reset()
        if self._source != document.source and document.scene:
            self._source = document.source
            self.preferences.note_recent(document.source)
        self.session.shader_input.is_pointed_at = False  # until a pane says otherwise
        self.playback.tick()
        self.dialogs.offer_what_was_left_behind()

    def _picture_size(self) -> Size | None:
        """Choose the size that fills the largest pane. The others show the same picture smaller."""
        bodies = [body_of(box) for area, box in self.areas.items() if area in PANES]
        sizes = [(body.width, min(body.height, body.width / NARROWEST_PICTURE)) for body in bodies]
        if not sizes:
            return None
        largest = max(sizes, key=math.prod)
        # Panes that are meant to be equal may differ by a pixel, and then the picture has to fit both.
        fitting = [size for size in sizes if math.dist(size, largest) < 3]
        width, height = (min(max(int(min(sides)), 1), PICTURE_SIDE) for sides in zip(*fitting, strict=True))
        return width, height

    def _draw_divider(self, divider: Divider) -> None:
        name, axis, box, within = divider.split.name, divider.split.axis, divider.box, divider.within
        with _window(name, box, BARE):
            imgui.invisible_button("divider", (max(box.width, 1), max(box.height, 1)))
            if imgui.is_item_hovered() or imgui.is_item_active():
                imgui.get_window_draw_list().add_rect_filled(box.low, box.high, theme.packed(theme.ACCENT, 0.7))
            is_held = imgui.is_item_active() or imgui.is_item_deactivated()  # the last move may come with the release
            if is_held and imgui.get_mouse_drag_delta(0, 1)[axis]:
                share = (imgui.get_mouse_pos()[axis] - within[axis]) / within[2 + axis]
                self.preferences.dividers[name] = round(min(max(share, 0), 1), 4)
