"""The scene that is open, and the user's changes to it."""

from collections.abc import Callable, Mapping
from pathlib import Path

from ...scene.scene import Scene
from ...scene.scene_file import IMAGE_KEYS
from .loader import Loader, Opened

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".tga", ".ppm")
KEYS_THAT_READ_FILES = ("mesh", *IMAGE_KEYS, "detail", "crease", "normals")  # or that build large meshes


class Document:
    def __init__(self, wake: Callable[[], None]) -> None:
        self.loader = Loader(wake)
        self.scene: Scene | None = None
        self.source: str | None = None
        self.opened = 0  # how many scenes have been opened
        self.as_opened: Scene | None = None
        self.last_drawn: Scene | None = None

    def open(self, source: str | None, changes: Mapping[str, object]) -> None:
        """Begin to read a model, a scene, or an image that is to stand in for OpenGL's picture."""
        if self.scene and source and Path(source).suffix.lower() in IMAGE_SUFFIXES:
            self.loader.read_reference(Path(source))
        else:
            self.loader.open(source, changes)

    def replace(self, opened: Opened) -> None:
        self.source, self.scene, self.as_opened = opened.source, opened.scene, opened.scene
        self.opened += 1

    def change(self, changes: Mapping[str, object]) -> None:
        """Set these dotted keys: at once, or in the background if that may take long. A bad value raises an error."""
        if not self.scene:
            return
        if any(key.rpartition(".")[2] in KEYS_THAT_READ_FILES and not key.startswith("show.") for key in changes):
            self.loader.edit(self.scene, changes)
        else:
            self.scene = self.scene.updated(changes)

    def reset_camera(self) -> None:
        if self.as_opened:
            self.change({"camera": self.as_opened.camera, "viewport": self.as_opened.viewports})

    def take_back(self) -> None:
        """Return to the last scene that could be drawn."""
        self.scene = self.last_drawn or self.scene
