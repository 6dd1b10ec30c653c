"""Which part of the picture the panes show. They all share one."""

from dataclasses import dataclass

from ...rendering.picture import Size
from .blitter import Box

LARGEST_PIXEL = 128


@dataclass
class Magnifier:
    zoom: float = 1.0
    centre: tuple[float, float] = (0.5, 0.5)  # as shares of the picture

    def reset(self) -> None:
        self.zoom, self.centre = Magnifier.zoom, Magnifier.centre

    def place(self, size: Size, pane: Box) -> Box:
        """Where the whole picture lies on the screen."""
        scale = min(pane.width / size[0], pane.height / size[1])
        if scale > 3:
            scale //= 1  # large pixels should all be of one size
        width, height = size[0] * scale * self.zoom, size[1] * scale * self.zoom
        left = pane.left + pane.width / 2 - self.centre[0] * width
        top = pane.top + pane.height / 2 - self.centre[1] * height
        return Box(left // 1, top // 1, width, height)

    def pan(self, whole: Box, dx: float, dy: float) -> None:
        reach = 0.5 / self.zoom
        x, y = self.centre[0] - dx / whole.width, self.centre[1] - dy / whole.height
        self.centre = min(max(x, reach), 1 - reach), min(max(y, reach), 1 - reach)

    def magnify(self, size: Size, pane: Box, point: tuple[float, float], factor: float) -> None:
        """What is under the point stays there."""
        before = self.place(size, pane)
        self.zoom = max(self.zoom * min(factor, max(LARGEST_PIXEL * size[0] / before.width, 1)), 1.0)
        after = self.place(size, pane)
        grown = after.width / before.width
        dx, dy = (point[axis] - after[axis] - (point[axis] - before[axis]) * grown for axis in (0, 1))
        self.pan(after, dx, dy)
