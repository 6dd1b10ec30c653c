"""One pixel's history, with OpenGL's result beside it."""

import dataclasses
from dataclasses import dataclass

from cpu_pipeline.probe.events import Event

from ..errors import shader_errors
from ..rendering.buffers import ReadableBuffers
from ..rendering.paths import Paths
from ..rendering.picture import Size, check_pixel
from ..rendering.ray_tree import TracedRay
from ..rendering.settings import rules_of
from ..scene.scene import Scene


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

    @property
    def winner(self) -> int | None:
        """The index of the last event that put a colour into the picture."""
        drawn = [index for index, event in enumerate(self.events) if not event.rejected_by and event.color]
        return drawn[-1] if drawn else None

    def as_dict(self) -> dict[str, object]:
        return {key: value for key, value in dataclasses.asdict(self).items() if key != "rays" or value is not None}


def stored_at(framebuffer: ReadableBuffers, x: int, y: int) -> StoredValues:
    return StoredValues(
        color=framebuffer.read_color()[y, x, :3].tolist(),
        depth=float(framebuffer.read_depth()[y, x]),
        stencil=int(framebuffer.read_stencil()[y, x]),
    )


def pixel_history(paths: Paths, scene: Scene, size: Size, x: int, y: int, rays: bool = False) -> History:
    """Find every primitive that touches pixel (x, y), counted from the top left, and perhaps its tree of rays."""
    from cpu_pipeline.probe.history import Recorder

    check_pixel(x, y, size)
    tree = paths.ray_tree(scene, size, x, y) if rays and not scene.observer else None
    recorder = Recorder(x, size[1] - 1 - y, paths.pipeline(scene))
    with paths.compiling_shown(), shader_errors():
        paths.cpu.draw(paths.frame(scene, size, algorithms=True), rules_of(scene), recorder)
    for event in recorder.events:
        event.corners = [[across, size[1] - up] for across, up in event.corners]
    return History((x, y), size, recorder.events, cpu=stored_at(paths.cpu.framebuffer, x, y), rays=tree)
