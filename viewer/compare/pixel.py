"""One pixel's history, with OpenGL's result beside it."""

import dataclasses
import itertools
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from cpu_pipeline.commands.shown import ShownBuffers
from cpu_pipeline.probe.events import Event, Sample

from ..errors import shader_errors
from ..rendering.drawing import Drawing
from ..rendering.paths import Paths
from ..rendering.picture import Size, check_pixel
from ..rendering.ray_tree import TracedRay
from ..scene.scene import Scene

if TYPE_CHECKING:
    from cpu_pipeline.runtime.pipeline import Pipeline

INSPECTING = "Inspecting the pixel"


@dataclass(frozen=True)
class StoredValues:
    """What a path's buffers hold at the pixel."""

    color: list[int]
    depth: float
    stencil: int


@dataclass
class History:
    """All that happened at one pixel.

    The fields are the JSON keys of `rastertwin pixel`, and places count from the top left.
    """

    pixel: tuple[int, int]
    size: Size
    events: list[Event]
    cpu: StoredValues
    gpu: StoredValues | None = None
    rays: list[TracedRay] | None = None  # each after its parent
    samples: list[Sample] = field(default_factory=list)  # a pixel without antialiasing has one

    @property
    def winner(self) -> int | None:
        """The index of the last event that put a colour into the picture."""
        drawn = [index for index, event in enumerate(self.events) if not event.rejected_by and event.color]
        return drawn[-1] if drawn else None

    def as_dict(self) -> dict[str, object]:
        return {key: value for key, value in dataclasses.asdict(self).items() if key != "rays" or value is not None}


def stored_at(framebuffer: ShownBuffers, x: int, y: int) -> StoredValues:
    return StoredValues(
        color=framebuffer.read_color()[y, x, :3].tolist(),
        depth=float(framebuffer.read_depth()[y, x]),
        stencil=int(framebuffer.read_stencil()[y, x]),
    )


def pixel_history(paths: Paths, scene: Scene, size: Size, x: int, y: int, rays: bool = False) -> History:
    """Find every primitive that touches pixel (x, y), counted from the top left, and perhaps its tree of rays."""
    check_pixel(x, y, size)
    tree = paths.ray_tree(scene, size, x, y) if rays and not scene.observer else None
    history = history_of(paths, paths.drawing(scene, size, algorithms=True), x, y, paths.pipeline(scene))
    return dataclasses.replace(history, rays=tree)


def history_of(paths: Paths, drawing: Drawing, x: int, y: int, pipeline: "Pipeline") -> History:
    from cpu_pipeline.probe.history import Recorder

    commands, rules, size = drawing.commands, drawing.rules, drawing.commands.picture_size
    factor, history = commands.supersampling, History((x, y), size, [], StoredValues([], 0, 0))
    with paths.compiling_shown(), shader_errors():
        for up, right in itertools.product(range(factor), repeat=2):
            recorder = Recorder(x * factor + right, (size[1] - 1 - y) * factor + up, pipeline)
            paths.cpu.draw(commands, rules, recorder, paths.telling(INSPECTING))
            _add_part(history, recorder.events, recorder.samples)
        if factor > 1:  # each recorder has drawn only its own part
            paths.cpu.draw(commands, rules, pipeline, paths.telling(INSPECTING))
    for event in history.events:
        event.corners = [[across / factor, size[1] - up / factor] for across, up in event.corners]
    for sample in history.samples:
        sample.position = [sample.position[0] / factor, size[1] - sample.position[1] / factor]
    history.cpu = stored_at(paths.cpu.framebuffer, x, y)
    return history


def _add_part(history: History, events: list[Event], samples: list[Sample]) -> None:
    """Add one of a supersampled pixel's parts. A primitive that is in several keeps the values of the first."""
    earlier = [None if each.event is None else history.events[each.event] for each in history.samples]
    known = {(each.render_pass, each.draw, each.primitive): each for each in history.events}
    merged, place = [], len(history.events)
    for event in reversed(events):  # a new one goes before the next that is known, to keep the order of drawing
        event.samples = {len(earlier) + sample: outcome for sample, outcome in event.samples.items()}
        merged.append(kept := known.get((event.render_pass, event.draw, event.primitive), event))
        if kept is event:
            history.events.insert(place, event)
        else:
            kept.samples, kept.rejected_by = kept.samples | event.samples, event.rejected_by and kept.rejected_by
            place = history.events.index(kept)
    owners = earlier + [None if each.event is None else merged[-1 - each.event] for each in samples]
    history.samples += samples
    indices = {id(event): index for index, event in enumerate(history.events)}
    for sample, owner in zip(history.samples, owners, strict=True):
        sample.event = indices.get(id(owner))
