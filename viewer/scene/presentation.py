"""The settings that say how a scene is looked at, rather than what is in it."""

from typing import Literal

from .values import Changes, Flag, FreeTable, Index, Number, Point, Section, Text, setting

PipelineSpace = Literal["world", "eye", "clip", "ndc", "window"]
PathName = Literal["gpu", "cpu", "ray", "program", "repaired"]


class Observer(Section):
    space: PipelineSpace = setting("world", "The space in which the geometry is shown.")
    onward: Number = setting(0.0, "How far it has moved on towards the next space.", 0, 1)
    turn: Number = setting(60.0, "The observer's own orbit, about the space's y axis.", -360, 360)
    tilt: Number = setting(22.0, "And how far it looks down.", -90, 90)
    zoom: Number = setting(1.0, "At 1, the frustum and the objects just fit.", 0.01, 1000)
    shift: Point = setting((0.0, 0.0, 0.0), "Moves what the observer looks at, in radii of what fits.")
    lights: Flag = setting(True, "Show the lights, and the frustums of their shadow maps.")
    pixel: tuple[Index, Index] | None = setting(None, "Show the tree of rays of this pixel of the camera's picture.")
    viewport: Index = setting(0, "In a scene with viewports, the one whose camera is observed.")


class WindowSettings(Section):
    paths: tuple[PathName, PathName] | None = setting(
        None, "What the two panes show. Unset, gpu and cpu; for a capture, program and cpu."
    )
    versus: Changes = setting(FreeTable(), 'Changes for the second pane alone, as { "render.shading" = "gouraud" }.')
    controls: tuple[Text, ...] = setting((), "Keys whose controls come first, after those that the description names.")
    observer: Flag = setting(False, "Show the observer's view in place of the first picture.")
    seen_from: Observer | None = setting(None, "Where that observer stands.")
    difference: Literal["heat", "causes", "wipe", "flicker", "flip"] = setting("heat", "What the third pane shows.")
    lesson: Text = setting("", "The built-in scene whose lesson goes with this one.")
    tab: Text = setting("", "The tab that is open, such as Pixel.")
    pixel: tuple[Index, Index] | None = setting(None, "The pixel that is inspected, from the top left.")
    magnified: tuple[Number, Number, Number] | None = setting(
        None, "The magnifier's zoom, and its centre as shares of the picture."
    )
