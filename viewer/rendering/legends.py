"""What the colours of a buffer or of the observer's view mean, and why a buffer shows nothing."""

import dataclasses

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from ..passes.inspection import OVERDRAW_STEP
from ..passes.observer.fates import FATE_COLORS
from ..passes.observer.spaces import SPACE_TITLES, SPACES
from ..passes.observer.view import fates_in, journey_of
from ..passes.views import scene_lens, views_of
from ..scene import Scene
from ..scene.clock import time_of
from ..scene.pass_graph import shown_image
from ..scene.presentation import Observer
from ..scene.settings import Inspect
from .buffers import STENCIL_COLORS
from .image_view import INFINITE_COLOR, NAN_COLOR
from .labels import labels_of
from .picture import Legend, Picture, Size

WHITE, BLACK = (255, 255, 255), (0, 0, 0)


def annotated(picture: Picture, scene: Scene) -> Picture:
    """Add to a picture of this scene the words that go with it."""
    return dataclasses.replace(
        picture,
        labels=tuple(labels_of(scene, picture.size)),
        legend=legend_of(scene, picture.size),
        instant=time_of(scene.shader),
        notice=picture.notice or why_empty(scene, picture.image),
    )


def legend_of(scene: Scene, size: Size) -> Legend | None:
    if scene.observer:
        return observer_legend(scene, scene.observer, size)
    match scene.inspect.buffer:
        case "depth":
            return _depth_legend(scene, size)
        case "stencil":
            values = {f"{value:+}" if value else "0": STENCIL_COLORS[value].tolist() for value in (-2, -1, 0, 1, 2, 3)}
            return Legend("Stencil", {name: tuple(color) for name, color in values.items()})
        case "normals":
            sides = {"right": (255, 128, 128), "up": (128, 255, 128), "to the eye": (128, 128, 255)}
            return Legend("Normals in eye space", {**sides})
        case "ids":
            return Legend("Each primitive has a colour of its own", {})
        case "overdraw":
            layers = {str(count): _levels(np.multiply(OVERDRAW_STEP, count)) for count in (1, 2, 4, 8, 16)}
            return Legend("Fragments", layers)
        case "shadow-map":
            return Legend("Distance from the light", {"near": WHITE, "far, or nothing": BLACK})
    if scene.inspect.looks_into_shader:
        return _shader_legend(scene.inspect)
    return _image_legend(scene) if scene.has_passes else None


def _image_legend(scene: Scene) -> Legend | None:
    """The finished picture needs none, if it holds bytes."""
    inspect, name = scene.inspect, shown_image(scene)
    if scene.captured:
        image_format = scene.captured.frame.part_named(name).image.format.name
    else:
        image_format = scene.graph.makers[name].format or ""
    if not (inspect.image or inspect.range or inspect.channel != "rgb" or image_format.endswith("f")):
        return None
    low, high = inspect.shown_range
    entries: dict[str, tuple[int, ...]] = {f"{low:g}": BLACK, f"{high:g}": WHITE}
    if image_format.endswith("f") and not (image_format.startswith("depth") or name.endswith("_depth")):
        entries |= {"NaN": NAN_COLOR, "infinite": INFINITE_COLOR}
    return Legend(name if inspect.channel == "rgb" else f"{name}.{inspect.channel}", entries)


def _shader_legend(inspect: Inspect) -> Legend:
    """Its colours are those of shaders/probe.glsl."""
    (low, high), not_reached = inspect.shown_range, {"not reached": (0, 38, 77)}
    if inspect.buffer == "reach":
        return Legend(f"Line {inspect.line}", {"reached": WHITE, **not_reached})
    if inspect.buffer == "steps":
        counts = (f"{count:,.0f}" for count in np.geomspace(max(low, 1), max(high, 1), 4))
        return Legend("Statements", dict(zip(counts, (BLACK, (255, 0, 0), (255, 255, 0), WHITE), strict=True)))
    values = {f"{low:g}": BLACK, f"{high:g}": WHITE, "NaN": NAN_COLOR, "infinite": INFINITE_COLOR}
    return Legend(f"{inspect.variable} at line {inspect.line}", {**values, **not_reached})


def observer_legend(scene: Scene, observer: Observer, size: Size) -> Legend:
    journey = journey_of(scene, observer, size)
    counts = fates_in(scene, journey).counts
    entries = {f"{counts[fate]:,} {fate.name.lower()}": _levels(color) for fate, color in FATE_COLORS.items()}
    start = int(journey.progress)
    title = (
        f"From {SPACES[start]} to {SPACES[start + 1]} space" if journey.progress % 1 else SPACE_TITLES[SPACES[start]]
    )
    return Legend(title, entries)


def _depth_legend(scene: Scene, size: Size) -> Legend:
    if scene.captured:
        return Legend("Depth", {"the nearest": WHITE, "far plane, or nothing": BLACK})
    views = views_of(scene, size)
    if len(views) != 1 or scene.is_flat or scene.depth.range != (0, 1):
        return Legend("Depth", {"near plane": WHITE, "far plane, or nothing": BLACK})
    lens = scene_lens(scene, views[0].camera, views[0].rectangle[2] / views[0].rectangle[3])
    distances = (f"{lens.near:.3g} (near)", f"{(lens.near + lens.far) / 2:.3g}", f"{lens.far:.3g} (far)")
    return Legend("Distance", dict(zip(distances, (WHITE, (128, 128, 128), BLACK), strict=True)))


def _levels(color: Array | tuple[float, ...]) -> tuple[int, ...]:
    return tuple(round(255 * min(channel, 1)) for channel in color)


def why_empty(scene: Scene, image: Array) -> str:
    """Say why a buffer other than the colour shows nothing. If it shows something, give an empty text."""
    buffer, shadows = scene.inspect.buffer, scene.render.shadows
    if buffer == "color" or scene.observer:
        return ""
    if buffer == "shadow-map":
        middle = image[(len(image) - min(image.shape[:2])) // 2 :][: min(image.shape[:2])]
        image = middle[:, (image.shape[1] - len(middle)) // 2 :][:, : len(middle)]  # the map is a square
    if image[..., :3].any():
        return ""
    if scene.captured and not scene.inspect.looks_into_shader:
        return f"The pass that is shown has no {buffer} buffer, or leaves nothing in it."
    if buffer == "shadow-map":
        if shadows != "map":
            return f"There is no shadow map, because render.shadows is {shadows}."
        return "No object that casts a shadow is in this map. Try another inspect.layer."
    if buffer == "stencil":
        if scene.depth.format != "24":
            return "There is no stencil buffer, because only a 24-bit depth buffer comes with one."
        if shadows in ("volumes", "planar"):
            return "The stencil is zero again by now. Under Inspection, stop after an earlier draw to see it at work."
        return "The stencil is zero everywhere: only shadow volumes, planar shadows and 2D polygons write to it."
    if scene.inspect.looks_into_shader:
        return _why_no_shader_shows(scene)
    if buffer == "depth" and (scene.is_flat or not scene.depth.write):
        return "Nothing writes its depth: " + ("the figures are flat." if scene.is_flat else "depth.write is off.")
    return f"Nothing is drawn into the {buffer} buffer: all is culled, see-through or out of view."


def _why_no_shader_shows(scene: Scene) -> str:
    inspect = scene.inspect
    if not scene.has_user_shaders:
        return f"The {inspect.buffer} buffer looks into a shader of your own, and the scene has none."
    if inspect.buffer == "variable" and not inspect.variable:
        return (
            "Set inspect.line and inspect.variable; or put the cursor on a name in the Shader tab, and choose Variable."
        )
    if not any(path.match(inspect.file or "*") for path in scene.arrangement.assets.shader_files):
        return f"The scene has no shader file '{inspect.file}'."
    return f"Every value is at or below {inspect.shown_range[0]:g}. Try another inspect.range."
