"""What the mouse does in a pane: it moves the camera or a handle, magnifies the picture, or picks a pixel."""

import dataclasses
from collections.abc import Callable, Mapping

from imgui_bundle import imgui

from ...errors import RastertwinError
from ...passes.observer import view as observer_moves
from ...rendering.picture import Size
from ...scene import camera
from ..state.document import Change
from ..state.preferences import Preferences
from ..state.session import Session
from .blitter import Box
from .figure_tools import Handle, dragged, handles_at
from .gizmo import Gizmo
from .pane_view import PaneView, Point

DEGREES_PER_PANE = 200
WHEEL_STEP = 0.88
CLICK_PIXELS = 3  # a press that moves no further is a click
LEFT, RIGHT, MIDDLE = range(3)
ANY_BUTTON = (
    imgui.ButtonFlags_.mouse_button_left
    | imgui.ButtonFlags_.mouse_button_right
    | imgui.ButtonFlags_.mouse_button_middle
)
# Each way to move, for a camera and for the observer.
MOVES: dict[str, tuple[Callable[..., Mapping[str, object]], ...]] = {
    "orbit": (camera.orbited, observer_moves.orbited),
    "pan": (camera.panned, observer_moves.panned),
    "zoom": (camera.zoomed, observer_moves.zoomed),
}


class Mouse:
    def __init__(self, session: Session, gizmo: Gizmo, preferences: Preferences) -> None:
        self._session, self._gizmo, self._preferences = session, gizmo, preferences
        self._pressed = self._last = (0.0, 0.0)
        self._button, self._dragging, self._shifted, self._doubled = LEFT, False, False, False
        self._handles: list[Handle] = []
        self._pixel_before: tuple[int, int] | None = None  # the last click, which may be half of a double one

    def handle(self, view: PaneView) -> None:
        imgui.set_cursor_screen_pos(view.body.low)
        imgui.invisible_button("picture", (max(view.body.width, 1), max(view.body.height, 1)), ANY_BUTTON)
        if not (size := self._session.size):
            return
        io = imgui.get_io()
        here = (io.mouse_pos.x, io.mouse_pos.y)
        self._session.shader_input.is_pointed_at |= imgui.is_item_hovered()
        if imgui.is_item_activated():
            self._press(view, size, here)
        elif imgui.is_item_active() or imgui.is_item_deactivated():
            self._dragging |= max(abs(here[axis] - self._pressed[axis]) for axis in (0, 1)) > CLICK_PIXELS
            if self._dragging and here != self._last:
                self._drag(view, size, here)
                self._last = here
            elif imgui.is_item_deactivated() and not self._dragging and self._button == LEFT:
                self._click(view, size, here)
            if imgui.is_item_deactivated() and self._dragging and view.scene and view.scene.takes_mouse:
                self._tell_shader(view, size, here, is_down=False)
        if imgui.is_item_hovered() and io.mouse_wheel:
            if io.key_ctrl or view.is_flat:
                view.magnifier.magnify(size, view.body, here, 1.4**io.mouse_wheel)
            else:
                self._move(view, size, here, "zoom", WHEEL_STEP**io.mouse_wheel)

    def _press(self, view: PaneView, size: Size, here: Point) -> None:
        self._pressed, self._last, self._dragging, self._shifted = here, here, False, imgui.get_io().key_shift
        self._button = next((button for button in (LEFT, RIGHT, MIDDLE) if imgui.is_mouse_down(button)), LEFT)
        self._doubled = imgui.get_mouse_clicked_count(LEFT) == 2
        self._handles, self._gizmo.grip = [], None
        if self._button == LEFT:
            self._gizmo.press(view, size, here)
            self._handles = (
                [] if view.observer else handles_at(view.scene, size, view.magnifier.place(size, view.body), here)
            )

    def _click(self, view: PaneView, size: Size, here: Point) -> None:
        session, whole = self._session, view.magnifier.place(size, view.body)
        if self._doubled:
            session.pixel = self._pixel_before
            self._preferences.alone = None if self._preferences.alone else view.area
            return
        self._pixel_before = session.pixel
        if self._gizmo.is_on:
            self._gizmo.click(view, size, here)
        elif view.area not in session.observed_areas:
            x, y = (int((here[axis] + 0.5 - whole[axis]) * size[axis] // whole[2 + axis]) for axis in (0, 1))
            session.pixel = (x, y) if 0 <= x < size[0] and 0 <= y < size[1] else None
            session.pixel_side = int(view.area != "first")

    def _drag(self, view: PaneView, size: Size, here: Point) -> None:
        whole = view.magnifier.place(size, view.body)
        dx, dy = here[0] - self._last[0], here[1] - self._last[1]
        if self._gizmo.grip:
            self._gizmo.drag(here)
        elif self._handles and (scene := self._session.scene) and scene.figures:
            self._session.change(dragged(scene, size, whole, self._handles, here))
        elif self._button == LEFT and view.scene and view.scene.takes_mouse:
            self._tell_shader(view, size, here, is_down=True)
        elif self._button == RIGHT or view.is_flat:
            view.magnifier.pan(whole, dx, dy)
        elif self._button == MIDDLE or self._shifted:
            self._move(view, size, self._pressed, "pan", -dx / whole.height, dy / whole.height)
        else:
            turn = DEGREES_PER_PANE / whole.height
            self._move(view, size, self._pressed, "orbit", -dx * turn, dy * turn)

    def _tell_shader(self, view: PaneView, size: Size, here: Point, *, is_down: bool) -> None:
        whole = view.magnifier.place(size, view.body)
        scale = size[0] / whole.width
        now, pressed = (
            [round((x - whole.left) * scale), round((whole.high[1] - y) * scale)] for x, y in (here, self._pressed)
        )
        if self._button == LEFT:
            self._session.shader_input.take_mouse(now, pressed, is_down=is_down, is_new=self._last == self._pressed)

    def _move(self, view: PaneView, size: Size, point: Point, move: str, *by: float) -> None:
        """Move the observer or the camera. Where a scene has several viewports, the camera under the point."""
        session, (move_camera, move_observer) = self._session, MOVES[move]
        if not (scene := session.scene):
            return
        if view.observer:
            session.change_observer(move_observer(session.observer, *by))
            return
        for seen, box in reversed(dataclasses.replace(view, scene=scene).cameras(size)):
            if not scene.viewports or box.overlaps(Box(*point, 1, 1)):
                try:
                    changes = move_camera(seen.camera, scene.arrangement, seen.rectangle[2] / seen.rectangle[3], *by)
                    session.change({f"{seen.key}.{name}": value for name, value in changes.items()}, Change.LOOK)
                except RastertwinError as error:
                    session.say(str(error), bad=True)
                return
