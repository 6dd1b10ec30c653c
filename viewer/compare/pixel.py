"""One pixel's history, with OpenGL's result beside it."""

import dataclasses
from dataclasses import dataclass

from cpu_pipeline.probe.events import Event

from ..errors import RastertwinError
from ..passes.plan import plan
from ..passes.rays import ray_frame
from ..rendering.buffers import ReadableBuffers
from ..rendering.paths import Paths
from ..rendering.picture import Size
from ..rendering.settings import ray_rules, rules_of
from ..scene.scene import Scene


@dataclass(frozen=True)
class StoredValues:
    """What a path's buffers hold at the pixel."""

    color: list[int]
    depth: float
    stencil: int


@dataclass(frozen=True)
class RayHit:
    name: str
    primitive: int
    distance: float


@dataclass(frozen=True)
class TracedRay:
    kind: str
    parent: int | None  # its place in the list of rays
    origin: list[float]
    direction: list[float]
    hit: RayHit | None
    weight: float  # its share in the pixel; for a shadow ray, the share of the light that arrives
    color: list[float]  # what it adds to the pixel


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

    if not (0 <= x < size[0] and 0 <= y < size[1]):
        raise RastertwinError(f"pixel ({x}, {y}) is outside the {size[0]}x{size[1]} picture, which starts at (0, 0)")
    recorder = Recorder(x, size[1] - 1 - y, paths.pipeline(scene))
    with paths.compiling_shown():
        tree = _ray_tree(paths, scene, size, x, y) if rays else None
        paths.cpu.draw(plan(scene, size, algorithms=True), rules_of(scene), recorder)
    for event in recorder.events:
        event.corners = [[across, size[1] - up] for across, up in event.corners]
    return History((x, y), size, recorder.events, cpu=stored_at(paths.cpu.framebuffer, x, y), rays=tree)


def _ray_tree(paths: Paths, scene: Scene, size: Size, x: int, y: int) -> list[TracedRay]:
    """Trace the pixel's centre, and list the rays that this takes."""
    from cpu_pipeline.raytrace.layout import RayKind

    tracer = paths.ray_tracer(scene, (x, size[1] - 1 - y))
    paths.cpu.draw(ray_frame(scene, size), ray_rules(scene), tracer)
    rays = []
    for logged in tracer.log:
        hit = None
        if logged.thing >= 0:
            draw, primitive = tracer.origins[logged.thing].tolist()
            hit = RayHit(scene.arrangement.items[draw].name, primitive, float(logged.distance))
        ray = TracedRay(
            kind=RayKind(logged.kind).name.lower(),
            parent=None if logged.parent < 0 else int(logged.parent),
            origin=(logged.origin + tracer.centre).tolist(),
            direction=logged.direction.tolist(),
            hit=hit,
            weight=float(logged.weight),
            color=logged.color.tolist(),
        )
        rays.append(ray)
    return rays
