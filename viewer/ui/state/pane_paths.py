"""Decides which path's picture each of the two panes shows."""

from ...rendering.picture import DEFAULT_PAIR, default_pair
from ...scene.scene import Scene


class PanePaths:
    """The paths of the first and the second pane, which have to suit the scene as it changes."""

    def __init__(self, pair: tuple[str, str]) -> None:
        self.pair = pair
        self._stands_in_for_program = False  # OpenGL does, while the captured frame is changed

    def show(self, pair: tuple[str, str]) -> None:
        self.pair, self._stands_in_for_program = pair, False

    def choose(self, side: int, path: str, *, has_contrast: bool) -> None:
        """Show a path in one pane. If that makes the two the same, they change places.

        In a contrast the panes differ in their settings, so both may show the same path.
        """
        paths = list(self.pair)
        if paths[1 - side] == path and not (has_contrast and path != "reference"):
            paths[1 - side] = paths[side]
        paths[side] = path
        if set(paths) == {"reference", "gpu"}:  # the one stands in for the other
            self.show((path, "cpu"))
        elif paths[1] == "reference":
            self.show((paths[1], paths[0]))
        else:
            self.show((paths[0], paths[1]))

    def follow(self, scene: Scene, *, has_contrast: bool) -> None:
        """Give up any path that has no picture of this scene, and any pair that has nothing to compare."""
        self._follow_program_picture(scene)
        if self.pair[0] == self.pair[1] and not has_contrast:
            self.pair = DEFAULT_PAIR

    def _follow_program_picture(self, scene: Scene) -> None:
        """The program drew only the frame as it was. While that is changed or stopped, OpenGL takes its pane."""
        is_there = default_pair(scene)[0] == "program"
        if "repaired" in self.pair and not (scene.captured and (is_there or "program" not in self.pair)):
            self.pair = self.pair[0].replace("repaired", "gpu"), self.pair[1].replace("repaired", "cpu")
        if "program" in self.pair and not is_there:
            self._stands_in_for_program = "gpu" not in self.pair
            self._replace("program", "gpu" if self._stands_in_for_program else "cpu")
        elif self._stands_in_for_program and is_there:
            self._stands_in_for_program = False
            self._replace("gpu", "program")

    def _replace(self, old: str, new: str) -> None:
        self.pair = (new, self.pair[1]) if self.pair[0] == old else (self.pair[0], new)
