"""What a pane shows, as far as the mouse has to know."""

from dataclasses import dataclass

from cpu_pipeline.compiler.arrays import Array

from ...passes.observer.view import journey_of, sight_of
from ...passes.views import View, scene_lens, views_of
from ...rendering.picture import Size
from ...scene import Scene
from ...scene.presentation import Observer
from ..state.preferences import AreaName
from .blitter import Box
from .magnifier import Magnifier

Point = tuple[float, float]  # on the screen


@dataclass(frozen=True)
class PaneView:
    area: AreaName
    body: Box
    magnifier: Magnifier
    scene: Scene | None
    observer: Observer | None  # whose view it is, unless it is the camera's

    @property
    def is_flat(self) -> bool:
        return bool(self.scene and not self.scene.has_camera and not self.observer)

    def cameras(self, size: Size) -> list[tuple[View, Box]]:
        """List the scene's cameras, each with the part of the screen that its picture fills."""
        whole = self.magnifier.place(size, self.body)
        scale, found = whole.width / size[0], []
        for view in views_of(self.scene, size) if self.scene else ():
            left, bottom, width, height = (side * scale for side in view.rectangle)
            found.append((view, Box(whole.left + left, whole.high[1] - bottom - height, width, height)))
        return found

    def projections(self, size: Size) -> list[tuple[Array, Box]]:
        """List the matrices from the world to clip space, each with the part of the screen that it leads to."""
        if not (scene := self.scene):
            return []
        if self.observer:
            journey = journey_of(scene, self.observer, size)
            sight = sight_of(scene, self.observer, journey, size[0] / size[1])
            return [(sight.projection @ sight.view @ journey.from_world, self.magnifier.place(size, self.body))]
        lenses = [(scene_lens(scene, view.camera, box.width / box.height), box) for view, box in self.cameras(size)]
        return [(lens.projection @ lens.view, box) for lens, box in lenses]
