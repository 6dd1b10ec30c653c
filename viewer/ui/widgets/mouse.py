"""What the mouse does in a pane: it moves the camera, magnifies the picture, or picks a pixel."""

from collections.abc import Callable, Mapping

from imgui_bundle import imgui

from ...errors import RastertwinError
from ...passes.plan import views_of
from ...scene import camera
from ..state.session import Session
from .blitter import Box
from .figure_tools import Handle, dragged, handles_at
from .magnifier import Magnifier

DEGREES_PER_PANE = 200
WHEEL_STEP = 0.88
CLICK_PIXELS = 3  # a press that moves no further is a click
ANY_BUTTON = (
    imgui.ButtonFlags_.mouse_button_left
    | imgui.ButtonFlags_.mouse_button_right
    | imgui.ButtonFlags_.mouse_button_middle
)


class Mouse:
    def __init__(self, session: Session, magnifier: Magnifier) -> None:
        self._session, self._magnifier = session, magnifier
        self._pressed = self._last = (0.0, 0.0)
        self._button, self._dragging, self._shifted = 0, False, False
        self._handles: list[Handle] = []

    def handle(self, name: str, pane: Box) -> None:
        imgui.set_cursor_screen_pos(pane.low)
        imgui.invisible_button(name, (max(pane.width, 1), max(pane.height, 1)), ANY_BUTTON)
        if not (size := self._session.size):
            return
        io, whole = imgui.get_io(), self._magnifier.place(size, pane)
        here = (io.mouse_pos.x, io.mouse_pos.y)
        if imgui.is_item_activated():
            self._pressed, self._last, self._dragging, self._shifted = here, here, False, io.key_shift
            self._button = next((button for button in range(3) if imgui.is_mouse_down(button)), 0)
            self._handles = [] if self._button else handles_at(self._session.scene, size, whole, here)
        elif imgui.is_item_active() or imgui.is_item_deactivated():
            self._dragging |= max(abs(here[axis] - self._pressed[axis]) for axis in (0, 1)) > CLICK_PIXELS
            if self._dragging and here != self._last:
                if self._handles and (scene := self._session.scene) and scene.figures:
                    self._session.change(dragged(scene, size, whole, self._handles, here))
                else:
                    self._drag(whole, here[0] - self._last[0], here[1] - self._last[1])
                self._last = here
            elif imgui.is_item_deactivated() and not self._dragging and self._button == 0:
                x, y = self._pixel(whole, here)
                self._session.pixel = (x, y) if 0 <= x < size[0] and 0 <= y < size[1] else None
        if imgui.is_item_hovered() and io.mouse_wheel:
            if io.key_ctrl or self._is_flat():
                self._magnifier.magnify(size, pane, here, 1.4**io.mouse_wheel)
            else:
                self._move_camera(whole, here, camera.zoomed, WHEEL_STEP**io.mouse_wheel)

    def _is_flat(self) -> bool:
        return bool(self._session.scene and self._session.scene.is_flat)

    def _pixel(self, whole: Box, point: tuple[float, float]) -> tuple[int, int]:
        width, height = self._session.size or (1, 1)
        return int((point[0] + 0.5 - whole.left) * width // whole.width), int(
            (point[1] + 0.5 - whole.top) * height // whole.height
        )

    def _drag(self, whole: Box, dx: float, dy: float) -> None:
        if self._button == 1 or self._is_flat():
            self._magnifier.pan(whole, dx, dy)
        elif self._button == 2 or self._shifted:
            self._move_camera(whole, self._pressed, camera.panned, -dx / whole.height, dy / whole.height)
        else:
            turn = DEGREES_PER_PANE / whole.height
            self._move_camera(whole, self._pressed, camera.orbited, -dx * turn, dy * turn)

    def _move_camera(
        self, whole: Box, point: tuple[float, float], move: Callable[..., Mapping[str, object]], *by: float
    ) -> None:
        """Where a scene has several viewports, the camera of the one under the point."""
        scene, size = self._session.scene, self._session.size
        if not (scene and size):
            return
        x, y = self._pixel(whole, point)
        for view in reversed(views_of(scene, size)):
            left, bottom, width, height = view.rectangle
            if not scene.viewports or (0 <= x - left < width and 0 <= size[1] - 1 - y - bottom < height):
                try:
                    changes = move(view.camera, scene.arrangement, width / height, *by)
                    self._session.change({f"{view.key}.{name}": value for name, value in changes.items()})
                except RastertwinError as error:
                    self._session.say(str(error), bad=True)
                return
