"""One pixel's history, with OpenGL's result beside it."""

import dataclasses
import itertools
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from cpu_pipeline.commands.shown import ShownBuffers
from cpu_pipeline.commands.supersampling import picked
from cpu_pipeline.probe.events import Event, Sample

from ..errors import shader_errors
from ..rendering.drawing import Drawing
from ..rendering.image_places import ImagePlace
from ..rendering.image_view import Pixel
from ..rendering.paths import Paths
from ..rendering.picture import Size
from ..rendering.ray_tree import TracedRay
from ..scene.scene import Scene
from .shadow_terms import add_shadow_terms
from .texture_reads import Read, reads_of

if TYPE_CHECKING:
    from cpu_pipeline.probe.history import Recorder
    from cpu_pipeline.runtime.pipeline import Pipeline

    from ..rendering.pass_sequence import PassSequence

INSPECTING = "Inspecting the pixel"


@dataclass(frozen=True)
class StoredValues:
    """What a path's buffers hold at the pixel."""

    color: list[int]
    depth: float
    stencil: int
    value: list[float] | None = None  # of the image that is shown, as it is stored, if that is not in bytes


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
    program: StoredValues | None = None  # for a capture, what its own driver has left there
    rays: list[TracedRay] | None = None  # each after its parent
    samples: list[Sample] = field(default_factory=list)  # a pixel without antialiasing has one
    place: ImagePlace | None = None  # the texel that the pixel shows, if the scene has passes
    reads: list[Read] = field(default_factory=list)  # of other passes' images, by the fragment that won

    @property
    def winner(self) -> int | None:
        """The index of the last event that put a colour into the picture."""
        drawn = [index for index, event in enumerate(self.events) if not event.rejected_by and event.color]
        return drawn[-1] if drawn else None

    def as_dict(self) -> dict[str, object]:
        optional = ("rays", "program")
        return {
            key: value for key, value in dataclasses.asdict(self).items() if key not in optional or value is not None
        }

    @property
    def stored(self) -> dict[str, StoredValues]:
        """What each path holds, by its title."""
        paths = {"Program": self.program, "OpenGL": self.gpu, "CPU": self.cpu}
        return {title: values for title, values in paths.items() if values}


def stored_at(framebuffer: ShownBuffers, x: int, y: int) -> StoredValues:
    return StoredValues(
        color=framebuffer.read_color()[y, x, :3].tolist(),
        depth=float(framebuffer.read_depth()[y, x]),
        stencil=int(framebuffer.read_stencil()[y, x]),
    )


def _stored_in_image(framebuffer: ShownBuffers, sequence: "PassSequence", x: int, y: int) -> StoredValues:
    stored, part = stored_at(framebuffer, x, y), sequence.shown.drawn[sequence.image]
    stored = dataclasses.replace(stored, color=sequence.unfitted.show(framebuffer)[y, x, :3].tolist())
    if part.image.format.is_bytes:
        return stored
    texels = picked(framebuffer.images.read(part)[0, ::-1], framebuffer.commands.supersampling)
    return dataclasses.replace(stored, value=texels[y, x, : len(part.image.format.bits)].tolist())


def stored_on_driver(paths: Paths, scene: Scene, size: Size, pixel: Pixel, *, is_texel: bool = False) -> StoredValues:
    drawing = paths.drawing(scene, size)
    x, y = drawing.texel_at(pixel, is_texel=is_texel)
    paths.draw_on_driver(drawing)
    if drawing.sequence:
        return _stored_in_image(paths.gpu.framebuffer, drawing.sequence, x, y)
    return stored_at(paths.gpu.framebuffer, x, y)


def pixel_history(
    paths: Paths, scene: Scene, size: Size, x: int, y: int, rays: bool = False, *, is_texel: bool = False
) -> History:
    """Find every primitive that touches pixel (x, y), counted from the top left, and perhaps its tree of rays.

    With `is_texel`, x and y count the texels of the image that is shown, whose size may not be the picture's.
    """
    drawing = paths.drawing(scene, size, algorithms=True)
    texel, sequence = drawing.texel_at((x, y), is_texel=is_texel), drawing.sequence
    pixel = sequence.fit.pixel_of(texel) if sequence and is_texel else (x, y)
    tree = paths.ray_tree(scene, size, *pixel) if rays and not scene.observer else None
    history = history_of(paths, paths.isolated(drawing), *texel, paths.pipeline(scene), sequence)
    if not (sequence or scene.observer):
        add_shadow_terms(paths, scene, drawing.commands, history.events)
    if sequence:
        history.place = ImagePlace(sequence.image, texel, sequence.shown.drawn[sequence.image].layer or 0)
        history.cpu = _stored_in_image(paths.cpu.framebuffer, sequence, *texel)
        if scene.captured and not scene.captured.why_no_program_picture:
            from ..rendering.captured import CapturedSequence

            history.program = _stored_in_image(CapturedSequence(scene, size).program_buffers, sequence, *texel)
        for event in history.events:
            event.corners = list(map(sequence.fit.in_picture, event.corners))
    return dataclasses.replace(history, pixel=pixel, size=size, rays=tree)


def history_of(
    paths: Paths, drawing: Drawing, x: int, y: int, pipeline: "Pipeline", sequence: "PassSequence | None" = None
) -> History:
    from cpu_pipeline.probe.history import Recorder

    commands, rules, size = drawing.commands, drawing.rules, drawing.commands.picture_size
    factor, history = commands.supersampling, History((x, y), size, [], StoredValues([], 0, 0))
    with paths.compiling_shown(), shader_errors():
        for up, right in itertools.product(range(factor), repeat=2):
            recorder = Recorder(x * factor + right, (size[1] - 1 - y) * factor + up, pipeline)
            paths.cpu.draw(commands, rules, recorder, paths.telling(INSPECTING))
            if sequence and up == right == 0:
                history.reads = _reads_of_winner(recorder, sequence)
            _add_part(history, recorder.events, recorder.samples)
        if factor > 1:  # each recorder has drawn only its own part
            paths.cpu.draw(commands, rules, pipeline, paths.telling(INSPECTING))
    for event in history.events:
        event.corners = [[across / factor, size[1] - up / factor] for across, up in event.corners]
    for sample in history.samples:
        sample.position = [sample.position[0] / factor, size[1] - sample.position[1] / factor]
    history.cpu = stored_at(paths.cpu.framebuffer, x, y)
    return history


def _reads_of_winner(recorder: "Recorder", sequence: "PassSequence") -> list[Read]:
    for event, inputs in zip(reversed(recorder.events), reversed(recorder.shader_inputs), strict=True):
        if not event.rejected_by:
            return reads_of(inputs, event.draw, sequence) if inputs else []
    return []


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
