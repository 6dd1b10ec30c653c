"""The two picture panes and the difference pane."""

import time

from imgui_bundle import imgui

from cpu_pipeline.compiler.arrays import Array

from ...compare.causes import CAUSE_COLORS, PHRASES, Cause
from ...compare.metrics import heat_colors
from ...compare.sheet import legend_levels
from ...rendering.picture import PATHS, TITLES, ReplayState
from ...scene.schema import choices_in
from ...scene.settings import Inspect
from ..state.results import Comparison
from ..state.session import Session
from . import theme
from .blitter import Blitter, Box
from .figure_tools import draw_figures
from .magnifier import Magnifier
from .mouse import Mouse
from .overlay import draw_grid, draw_selection
from .theme import em

MODES = {"heat": "Heat map", "causes": "Causes", "wipe": "Wipe", "flicker": "Flicker", "flip": "FLIP"}
BUFFERS = {str(name): str(name) for name in choices_in(Inspect.model_fields["buffer"].annotation)}
FLICKER_SECONDS = 0.4


def header_height() -> float:
    return imgui.get_frame_height() + em(0.4) // 1


def body_of(cell: Box) -> Box:
    return Box(cell.left, cell.top + header_height(), cell.width, max(cell.height - header_height(), 1))


class Panes:
    def __init__(self, session: Session, blitter: Blitter) -> None:
        self._session, self._blitter = session, blitter
        self.magnifier = Magnifier()
        self.mode = "heat"
        self.wipe = 0.5
        self.chosen_event = -1  # whose edges the loupe shows; -1 is the one that was drawn last
        self._mouse = Mouse(session, self.magnifier)

    def picture_pane(self, index: int, cell: Box) -> None:
        session = self._session
        path = self._session.pair[index]
        body = body_of(cell)
        paths = [*PATHS, "reference"] if session.reference else PATHS
        imgui.set_cursor_screen_pos((cell.left, cell.top + em(0.2) // 1))
        if picked := theme.choose("path", path, {each: TITLES[each] for each in paths}, em(7)):
            session.show_path(index, picked)
        imgui.same_line()
        if picked := theme.choose("buffer", session.scene.inspect.buffer if session.scene else "color", BUFFERS, em(6)):
            session.change({"inspect.buffer": picked})
        theme.tooltip("The buffer that both panes show, and that is compared.")
        number, picture = session.results.pictures.get(path, (-1, None))
        if picture:
            imgui.same_line()
            lagging = not session.is_current(number)
            theme.text(
                "behind" if lagging else f"{picture.seconds * 1000:.1f} ms" * bool(picture.seconds),
                theme.WARNING if lagging else theme.INK,
                wrap=False,
            )
            imgui.same_line(max(em(18.2), imgui.get_item_rect_max().x - cell.left + em(0.5)))
            theme.text(picture.renderer, theme.DIM, wrap=False)
            theme.tooltip(picture.renderer)  # a narrow pane cuts it off
            self._show(f"pane {index}", picture.image, body)
        self._interact(body, picture.replay if picture else None)
        if not session.is_current(number) and path != "gpu":
            self._waiting(body)

    def difference_pane(self, cell: Box) -> None:
        session, body = self._session, body_of(cell)
        imgui.set_cursor_screen_pos((cell.left, cell.top + em(0.2) // 1))
        self.mode = theme.choose("mode", self.mode, MODES, em(7)) or self.mode
        session.wants_flip = self.mode == "flip"
        if comparison := session.results.comparison:
            imgui.same_line()
            imgui.align_text_to_frame_padding()
            views = {"heat": self._heat, "causes": self._causes, "wipe": self._wipe, "flicker": self._flicker}
            views.get(self.mode, self._flip)(comparison, body)
        self._interact(body)
        if comparison and self.mode == "causes":
            self._cause_legend(comparison, body)
        if comparison and not session.is_current(comparison.compared.job):
            imgui.set_cursor_screen_pos((body.left + em(0.5), body.top + em(0.3)))
            theme.text("behind", theme.WARNING)

    def _show(self, place: str, image: Array, body: Box, visible: Box | None = None) -> None:
        whole = self.magnifier.place(self._session.size or (1, 1), body)
        self._blitter.draw(place, image, whole, visible or body)

    def _interact(self, body: Box, replay: ReplayState | None = None) -> None:
        self._mouse.handle("picture", body)
        if size := self._session.size:
            whole = self.magnifier.place(size, body)
            pen = imgui.get_window_draw_list()
            pen.push_clip_rect(body.low, body.high, True)
            draw_grid(whole, body, size)
            draw_figures(self._session, whole, size, replay)
            draw_selection(whole, size, self._session, self.chosen_event)
            pen.pop_clip_rect()

    def _waiting(self, body: Box) -> None:
        """Say over a pane why it has no picture of the current scene."""
        session = self._session
        if not (session.results.failure or session.results.status):
            return
        imgui.set_cursor_screen_pos(body.low)
        imgui.push_style_color(imgui.Col_.child_bg, (*theme.PAPER, 0.85))
        flags = imgui.ChildFlags_.auto_resize_y | imgui.ChildFlags_.always_use_window_padding
        imgui.begin_child("waiting", (body.width, 0), flags)
        if session.results.failure:
            theme.text(session.results.failure, theme.BAD, mono=True)
        elif session.results.status:
            theme.text(session.results.status.what + "...")
        imgui.end_child()
        imgui.pop_style_color()

    def _heat(self, comparison: Comparison, body: Box) -> None:
        self._show("difference", comparison.compared.heat, body)
        theme.text("levels off", theme.DIM, wrap=False)
        colors = heat_colors(self._session.tolerance)
        for level in legend_levels(self._session.tolerance):
            imgui.same_line()
            theme.swatch(colors[level].tolist(), str(level), beside_frame=True)

    def _causes(self, comparison: Comparison, body: Box) -> None:
        by_cause = comparison.explained.by_cause if comparison.explained else None
        self._show("difference", comparison.compared.heat if by_cause is None else by_cause, body)
        theme.text("Explaining..." if not comparison.explained else "pixels over the tolerance", theme.DIM, wrap=False)

    @staticmethod
    def _cause_legend(comparison: Comparison, body: Box) -> None:
        for row, (key, count) in enumerate(reversed(comparison.causes.items())):
            imgui.set_cursor_screen_pos((body.left + em(0.5), body.high[1] - em(1.3) * (row + 1)))
            theme.swatch(CAUSE_COLORS[Cause[key.upper()]].tolist(), f"{count:,}  {PHRASES[key]}")

    def _wipe(self, comparison: Comparison, body: Box) -> None:
        imgui.set_next_item_width(-em(0.3))
        names = " | ".join(TITLES[each.path] for each in comparison.compared.pictures)
        _, self.wipe = imgui.slider_float(
            "##wipe", self.wipe, 0, 1, names, imgui.SliderFlags_.no_input | imgui.SliderFlags_.no_round_to_format
        )
        self._show("difference", comparison.compared.pictures[1].image, body)
        self._show("wiped", comparison.compared.pictures[0].image, body, body._replace(width=body.width * self.wipe))
        x = body.left + body.width * self.wipe
        imgui.get_window_draw_list().add_line((x, body.top), (x, body.high[1]), theme.packed(theme.ACCENT))

    def _flicker(self, comparison: Comparison, body: Box) -> None:
        picture = comparison.compared.pictures[int(time.monotonic() / FLICKER_SECONDS) % 2]
        self._show("difference", picture.image, body)
        theme.text(TITLES[picture.path], wrap=False)

    def _flip(self, comparison: Comparison, body: Box) -> None:
        self._show("difference", comparison.flip.image if comparison.flip else comparison.compared.heat, body)
        theme.text(f"mean error {comparison.flip.mean:.5f}" if comparison.flip else "...", theme.DIM, wrap=False)
