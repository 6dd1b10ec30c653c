"""The traces of one pixel: of its fragment, and of the vertices of that fragment's primitive."""

import dataclasses
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cpu_pipeline.probe.steps import Trace

from ..rendering.drawing import Drawing
from ..rendering.paths import Paths
from ..rendering.picture import Size, check_pixel
from ..scene import Scene

if TYPE_CHECKING:
    from cpu_pipeline.probe.history import Recorder
    from cpu_pipeline.runtime.pipeline import Pipeline


@dataclass(frozen=True)
class Fragment:
    """Which fragment is meant, so that a driver can be asked about the same one."""

    pixel: tuple[int, int]  # of the picture, from the top left
    texel: tuple[int, int]  # of the image that is drawn into, likewise
    render_pass: int
    draw: int
    primitive: int


@dataclass(frozen=True, eq=False)
class PixelTraces:
    which: Fragment
    name: str  # of the object
    fragment: Trace
    vertices: dict[int, Trace]  # by their indices in the mesh


def as_drawn_for_debugging(scene: Scene) -> Scene:
    """The scene's own picture, whichever buffer it shows, with one fragment to a pixel."""
    kept = {key: getattr(scene.inspect, key) for key in ("draws", "image", "layer")}
    return scene.updated({"inspect": kept, "observer": None, "render.supersampling": 1})


def trace_pixel(
    paths: Paths, scene: Scene, size: Size, pixel: tuple[int, int], event: int = -1, *, is_texel: bool = False
) -> PixelTraces | None:
    """Trace the fragment with this place in the pixel's history, or else the one that won. None if it has no shader.

    With `is_texel`, the pixel is counted in the image that is shown, whose size may not be the picture's.
    """
    if not scene.has_user_shaders:
        check_pixel(*pixel, size)
        return None
    scene, event = as_drawn_for_debugging(scene), event if scene.supersampling == 1 else -1
    drawing = paths.drawing(scene, size)
    texel = drawing.texel_at(pixel, is_texel=is_texel)
    traces = traces_at(paths, paths.isolated(drawing), texel, paths.pipeline(scene), event)
    if traces and drawing.sequence:
        shown_at = drawing.sequence.fit.pixel_of(texel) if is_texel else pixel
        return dataclasses.replace(traces, which=dataclasses.replace(traces.which, pixel=shown_at))
    return traces


def traces_at(
    paths: Paths, drawing: Drawing, pixel: tuple[int, int], pipeline: "Pipeline", event: int = -1
) -> PixelTraces | None:
    from cpu_pipeline.probe.history import Recorder
    from cpu_pipeline.probe.trace import fragment_trace, vertex_trace

    commands = drawing.commands
    recorder = Recorder(pixel[0], commands.size[1] - 1 - pixel[1], pipeline, allows_endless_loops=True)
    with paths.compiling_shown():
        paths.cpu.draw(commands, drawing.rules, recorder, paths.telling("Tracing the pixel"))
        index = event if 0 <= event < len(recorder.events) else _most_telling(recorder)
        if index is None or not (inputs := recorder.shader_inputs[index]):
            return None
        chosen = recorder.events[index]
        return PixelTraces(
            which=Fragment(pixel, pixel, commands.passes.index(inputs.render_pass), chosen.draw, chosen.primitive),
            name=chosen.name,
            fragment=fragment_trace(inputs),
            vertices={vertex: vertex_trace(inputs, corner) for corner, vertex in enumerate(inputs.vertex_ids)},
        )


def _most_telling(recorder: "Recorder") -> int | None:
    """Find the fragment that won. If that has no GLSL, one that was discarded may be why it shows."""
    shaded = [(index, event) for index, event in enumerate(recorder.events) if event.color]
    won = [index for index, event in shaded if not event.rejected_by][-1:]
    discarded = [index for index, event in shaded if event.rejected_by == "discard"]
    return next((index for index in won + discarded[::-1] if recorder.shader_inputs[index]), None)
