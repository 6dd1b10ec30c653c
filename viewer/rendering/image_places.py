"""Names one texel of one of a frame's images, and says how a picture comes to show it."""

from dataclasses import dataclass

from ..scene import Scene
from ..scene.clock import start_time_of
from .image_view import Fit, Pixel
from .picture import Size


@dataclass(frozen=True)
class ImagePlace:
    """The fields are JSON keys of `rastertwin pixel` and `rastertwin debug`."""

    image: str
    texel: Pixel  # from the top left
    layer: int = 0  # the face of a cube
    frame: int | None = None  # only if it is an earlier one than is shown

    def __str__(self) -> str:
        face = f", face {self.layer}" if self.layer else ""
        frame = "" if self.frame is None else f" in frame {self.frame}"
        return f"texel {self.texel} of '{self.image}'{face}{frame}"

    def changes(self, scene: Scene) -> dict[str, object]:
        """Give the settings with which a scene shows this image."""
        shown: dict[str, object] = {"inspect": {"image": self.image, "layer": self.layer}}
        if scene.captured:
            return shown | {"capture.command": None}
        if self.frame is None:
            return shown
        return shown | {"shader.frame": self.frame, "shader.time": start_time_of(scene.shader) or None}


def averaging_of(scene: Scene, image: str, size: Size) -> int:
    """Count the texels along each side that are shown as one. Only an image of the enlarged picture's size has more."""
    enlarged = size[0] * scene.supersampling, size[1] * scene.supersampling
    return scene.supersampling if scene.graph.size_of(image, enlarged) == enlarged else 1


def fit_of(scene: Scene, image: str, size: Size) -> Fit:
    """Say where an image lies in a picture of this size."""
    if scene.captured:
        return Fit(scene.captured.frame.part_named(image).size, size, is_stretched=False)
    maker, factor = scene.graph.makers[image], averaging_of(scene, image, size)
    width, height = scene.graph.size_of(image, (size[0] * scene.supersampling, size[1] * scene.supersampling))
    has_own_shape = maker.size or maker.cube or maker.light is not None
    return Fit((width // factor, height // factor), size, is_stretched=not has_own_shape)
