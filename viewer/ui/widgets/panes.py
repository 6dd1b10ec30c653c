"""The two picture panes and the difference pane. Any of them can show the observer's view instead."""

import time

from imgui_bundle import imgui

from cpu_pipeline.cache import Cache
from cpu_pipeline.compiler.arrays import Array

from ...compare.causes import CAUSE_COLORS, PHRASES, Cause
from ...compare.metrics import hatched, heat_colors
from ...compare.sheet import legend_levels
from ...passes.observer.spaces import SPACES, WINDOW, keys_for, progress_of
from ...rendering.picture import PATHS, TITLES, Legend, Picture
from ...scene.schema import choices_in
from ...scene.settings import Inspect
from ..state.document import Change
from ..state.preferences import AreaName, Preferences
from ..state.results import Comparison
from ..state.session import Session
from . import theme
from .blitter import Blitter, Box
from .captions import draw_labels, draw_legend, draw_notice
from .figure_tools import draw_figures
from .gizmo import Gizmo
from .magnifier import Magnifier
from .mouse import Mouse
from .overlay import draw_grid, draw_outline, draw_selection
from .pane_view import PaneView
from .theme import em

PANES: tuple[AreaName, ...] = ("first", "second", "difference")
MODES = {"heat": "Heat map", "causes": "Causes", "wipe": "Wipe", "flicker": "Flicker", "flip": "FLIP"}
BUFFERS = {str(name): str(name) for name in choices_in(Inspect.model_fields["buffer"].annotation)}
FLICKER_SECONDS = 0.4
SLIDER_FLAGS = imgui.SliderFlags_.no_input | imgui.SliderFlags_.no_round_to_format
SNAP_TO_SPACE = 0.06  # the slider rests on a space when it comes this near


def body_of(cell: Box) -> Box:
    header = imgui.get_frame_height() + em(0.4) // 1
    return Box(cell.left, cell.top + header, cell.width, max(cell.height - header, 1))


class Panes:
    def __init__(self, session: Session, blitter: Blitter, preferences: Preferences) -> None:
        self._session, self._blitter = session, blitter
        self.magnifier, self.gizmo = Magnifier(), Gizmo(session)
        self.mode = "heat"
        self.wipe = 0.5
        self._marked = Cache()
        self._mouse = Mouse(session, self.gizmo, preferences)

    def draw(self, area: AreaName, cell: Box) -> None:
        imgui.set_cursor_screen_pos((cell.left, cell.top + em(0.2) // 1))
        self._choose_content(area, min(em(7), cell.width / 2.3))
        imgui.same_line()
        if area in self._session.observed_areas:
            self._observer(area, body_of(cell))
        elif area == "difference":
            self._difference(body_of(cell))
        else:
            self._picture(PANES.index(area), body_of(cell))

    def _choose_content(self, area: AreaName, width: float) -> None:
        session, side = self._session, PANES.index(area)
        lacking = ("ray",) if session.scene and session.scene.captured else ("program", "repaired")
        paths = {
            each: TITLES[each]
            for each in (*PATHS, *(["reference"] if session.reference else []))
            if each not in lacking
        }
        options, current = (MODES, self.mode) if area == "difference" else (paths, session.pair[side])
        if session.scene and session.scene.can_be_observed:
            options = options | {"observer": "Observer"}
        picked = theme.choose("content", "observer" if area in session.observed_areas else current, options, width)
        if picked == "observer":
            session.observed_areas.add(area)
        elif picked:
            session.observed_areas.discard(area)
            if area == "difference":
                self.mode = picked
            else:
                session.show_path(side, picked)
        session.wants_flip = self.mode == "flip"

    def _observer(self, area: AreaName, body: Box) -> None:
        session = self._session
        progress = progress_of(session.observer)
        imgui.set_next_item_width(-em(0.2))
        caption = " > ".join(SPACES[int(progress) :][: 2 if progress % 1 else 1]) + " space"
        moved, progress = imgui.slider_float("##space", progress, 0, WINDOW, caption, SLIDER_FLAGS)
        theme.tooltip("Carry the geometry through world, eye, clip, normalised and window space.")
        if moved:
            progress = round(progress) if abs(progress - round(progress)) < SNAP_TO_SPACE else progress
            session.change_observer(keys_for(progress), Change.PLAY)
        view = PaneView(area, body, Magnifier(), session.scene, session.observer)
        self._mouse.handle(view)
        if picture := session.results.observed:
            self._blitter.draw(area, picture.image, Magnifier().place(picture.size, body), body)
            self.gizmo.draw(view)
            if picture.legend:
                draw_legend(picture.legend, body)

    def _picture(self, side: int, body: Box) -> None:
        session = self._session
        self._choose_buffer(side, min(em(6.5), body.width / 2.5))
        number, picture = session.results.pictures.get(side, (-1, None))
        lagging = session.is_behind(number)
        if picture:
            imgui.same_line()
            time_taken = f"{picture.seconds * 1000:.1f} ms" if picture.seconds else ""
            theme.one_line("behind" if lagging else time_taken, theme.WARNING if lagging else theme.INK)
            imgui.same_line(max(em(18.2), imgui.get_item_rect_max().x - body.left + em(0.5)))
            theme.one_line(picture.renderer, theme.DIM)
            self._show(PANES[side], self._with_findings(side, picture), body)
        self._interact(PANES[side], body, picture)
        if lagging and session.results.failure:
            draw_notice(session.results.failure, body, theme.BAD, mono=True)
        elif lagging and session.results.status and (session.pair[side] != "gpu" or session.dispatcher.gpu_link.status):
            draw_notice(session.results.status.what + "...", body)
        elif session.document.shader_texts.fault:
            words = "The last good picture." if picture else "The shader has an error."
            draw_notice(words, body, theme.WARNING, fitted=True)
        elif picture and picture.notice:
            draw_notice(picture.notice, body, theme.WARNING)
        elif session.scene and (versus := session.document.versus):
            draw_notice(versus.titles(session.scene)[side], body, theme.CALM, fitted=True)

    def _with_findings(self, side: int, picture: Picture) -> Array:
        """Mark the pixels that something undefined reaches."""
        debugger, scene, image = self._session.debugger, self._session.scene_of(side), picture.image
        findings = debugger.findings if debugger.marks_pixels and scene is self._session.scene else None
        if not (findings and scene and scene.inspect.buffer == "color" and findings.reached.shape == image.shape[:2]):
            return image
        return self._marked.get(side, (findings, picture), lambda: hatched(image, findings.reached))

    def _choose_buffer(self, side: int, width: float) -> None:
        """The first pane's list sets both. The second pane's sets it apart, until it names the same buffer again."""
        first, shown = self._session.scene, self._session.scene_of(side)
        picked = theme.choose("buffer", shown.inspect.buffer if shown else "color", BUFFERS, width)
        theme.tooltip("The buffer that this pane alone shows." if side else "The buffer that both panes show.")
        if picked and first:
            apart = picked if side and picked != first.inspect.buffer else None
            both = {} if side else {"inspect.buffer": picked}
            self._session.change(both | {"window.versus.inspect.buffer": apart}, Change.LOOK)

    def _difference(self, body: Box) -> None:
        comparison, legend = self._session.results.comparison, None
        imgui.align_text_to_frame_padding()
        if comparison:
            views = {"heat": self._heat, "causes": self._causes, "wipe": self._wipe, "flicker": self._flicker}
            legend = views.get(self.mode, self._flip)(comparison, body)
        self._interact("difference", body)
        if legend:
            draw_legend(legend, body)
        if comparison and self._session.is_behind(comparison.compared.job):
            draw_notice("behind", body, theme.WARNING, fitted=True)

    def _show(self, place: str, image: Array, body: Box, visible: Box | None = None) -> None:
        whole = self.magnifier.place(self._session.size or (1, 1), body)
        self._blitter.draw(place, image, whole, visible or body)

    def _interact(self, area: AreaName, body: Box, picture: Picture | None = None) -> None:
        session = self._session
        scene = session.scene_of(area == "second")
        view = PaneView(area, body, self.magnifier, scene, scene.observer if scene else None)
        self._mouse.handle(view)
        if not (size := session.size):
            return
        whole = self.magnifier.place(size, body)
        pen = imgui.get_window_draw_list()
        pen.push_clip_rect(body.low, body.high, True)
        draw_grid(whole, body, size, session.samples_of(area == "second"))
        draw_figures(scene, whole, size, picture.replay if picture else None, with_handles=picture is not None)
        draw_outline(whole, size, session)
        draw_selection(whole, size, session, session.chosen_event)
        if picture:
            draw_labels(picture.labels, whole, whole.width / picture.size[0], body)
            self.gizmo.draw(view)
        if picture and picture.legend and not picture.notice:
            draw_legend(picture.legend, body)
        pen.pop_clip_rect()

    def _heat(self, comparison: Comparison, body: Box) -> Legend:
        self._show("difference", comparison.compared.heat, body)
        theme.one_line("the difference, in levels of 255", theme.DIM)
        tolerance = self._session.tolerance
        return Legend(
            "", {str(level): tuple(heat_colors(tolerance)[level].tolist()) for level in legend_levels(tolerance)}
        )

    def _causes(self, comparison: Comparison, body: Box) -> Legend:
        by_cause = comparison.explained.by_cause if comparison.explained else None
        self._show("difference", comparison.compared.heat if by_cause is None else by_cause, body)
        theme.one_line("pixels over the tolerance" if comparison.explained else "Explaining...", theme.DIM)
        colors = {key: tuple(CAUSE_COLORS[Cause[key.upper()]].tolist()) for key in comparison.causes}
        return Legend("", {f"{count:,} {PHRASES[key]}": colors[key] for key, count in comparison.causes.items()})

    def _wipe(self, comparison: Comparison, body: Box) -> None:
        imgui.set_next_item_width(-em(0.3))
        names = " | ".join(TITLES[each.path] for each in comparison.compared.pictures)
        _, self.wipe = imgui.slider_float("##wipe", self.wipe, 0, 1, names, SLIDER_FLAGS)
        self._show("difference", comparison.compared.pictures[1].image, body)
        self._show("wiped", comparison.compared.pictures[0].image, body, body._replace(width=body.width * self.wipe))
        x = body.left + body.width * self.wipe
        imgui.get_window_draw_list().add_line((x, body.top), (x, body.high[1]), theme.packed(theme.ACCENT))

    def _flicker(self, comparison: Comparison, body: Box) -> None:
        side = int(time.monotonic() / FLICKER_SECONDS) % 2
        self._show("difference", comparison.compared.pictures[side].image, body)
        theme.one_line(f"{PANES[side]}: {TITLES[comparison.compared.pictures[side].path]}")

    def _flip(self, comparison: Comparison, body: Box) -> None:
        self._show("difference", comparison.flip.image if comparison.flip else comparison.compared.heat, body)
        theme.one_line(f"mean error {comparison.flip.mean:.5f}" if comparison.flip else "...", theme.DIM)
