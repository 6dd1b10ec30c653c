"""Whole frames: the CPU path against OpenGL, and against itself with more to do."""

import itertools
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from statistics import geometric_mean

import numpy as np

from cpu_pipeline import Frame
from cpu_pipeline.classic.to_commands import to_commands
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.executor import Executor
from cpu_pipeline.runtime.pipeline import Pipeline

from ..compare.driver import following_driver
from ..compare.metrics import pixel_errors
from ..passes import plan
from ..rendering.picture import Size
from ..rendering.settings import rules_of
from ..scene import Scene
from .measure import Bench, Row, growth_of_memory, in_turns, peak_megabytes, row_of, seconds_of
from .passes import passes_against_opengl
from .scenes import FRAMES, at_turn, knot, knot_table

STAGES_SIZE = (480, 360)
SIZES_BY_TENS = ((8, 8), (960, 720), (3036, 2277))  # next to nothing, the usual size, and ten times its pixels
A_MOMENT = 1e-3  # of a turn: a moving light has moved on, so its shadow map cannot be kept

Timed = Callable[[float], float]  # from the turn to the seconds that it took


def against_opengl(bench: Bench, name: str, scene: Scene, size: Size, target: float | None = None) -> Row:
    """Time a scene on both paths in turn. Planning counts for both. Nothing is read back until the timing is over."""
    scene = following_driver(scene, bench.paths, wanted=None, beside_opengl=True)
    paths, pipeline = bench.paths, bench.paths.pipeline(scene)
    if scene.has_passes:
        return passes_against_opengl(bench, name, scene, size, target)

    def turn(index: int) -> tuple[float, float]:
        moved, start = at_turn(scene, index, name), time.perf_counter()
        frame = plan(moved, size)
        for each in frame.passes:
            _ = each.transforms, each.schedule  # made on first use, which would charge them to one path alone
        commands = to_commands(frame)
        planning = time.perf_counter() - start
        for_cpu = to_commands(plan(moved, size, algorithms=True)) if scene.figures else commands
        on_cpu = seconds_of(paths.cpu.draw, for_cpu, rules_of(scene), pipeline)
        return planning + on_cpu, planning + seconds_of(paths.gpu.draw, commands)

    pairs = in_turns(turn, bench.turns)
    differing = 100 * float(
        (pixel_errors(paths.cpu.framebuffer.read_color(), paths.gpu.framebuffer.read_color()) > 2).mean()
    )
    return row_of("{}, {}x{}".format(name, *size), "OpenGL", pairs, target, differing=differing)


def frame_rows(bench: Bench) -> Iterator[Row]:
    rows = []
    for size, (name, make) in itertools.product(bench.sizes, FRAMES.items()):
        if bench.wants(name):
            rows.append(against_opengl(bench, name, make(), size, target=0.9))
            yield rows[-1]
    if len(rows) == len(bench.sizes) * len(FRAMES):
        ours, theirs, ratio = map(
            geometric_mean, zip(*((row.ours, row.theirs, row.ratio) for row in rows), strict=True)
        )
        yield Row("their geometric mean", ours, "OpenGL", theirs, ratio, (ratio, ratio), target=0.45)


def sample_rows(bench: Bench) -> Iterator[Row]:
    for size, (title, make) in itertools.product(bench.sizes, FRAMES.items()):
        if bench.wants(name := f"4 samples: {title}"):
            yield against_opengl(bench, name, make().updated({"render.samples": 4}), size, target=1.0)


def stage_rows(bench: Bench) -> Iterator[Row]:
    """Time each classic algorithm against the tuned pipeline."""
    solid = knot(6_000, floor=True).updated({"render.cull": "none"})
    wire = knot(6_000).updated({"render.polygon": "line"})
    many = FRAMES["2,000 small objects"]().updated(
        {"camera.eye": [0, 0, 6], "camera.target": [9, 0, 0], "object.0.shape": "torus", "object.0.detail": 24}
    )
    cases: list[tuple[Scene, dict[str, str]]] = [
        *((solid, {"triangle": name}) for name in ("barycentric", "edge-function", "scanline", "edge-table")),
        *((solid, {"triangle": name, "form": "numpy"}) for name in ("barycentric", "edge-function")),
        *((wire, each) for each in ({"line": "dda"}, {"line": "dda", "form": "numpy"}, {"line": "bresenham"})),
        *((solid, {"visibility": name}) for name in ("painter", "bsp", "warnock")),
        (solid, {"visibility": "painter", "painter": "split"}),
        *((many, {"culling": name}) for name in ("bvh", "octree", "kd-tree", "bsp")),
    ]
    for scene, stages in cases:
        if bench.wants(name := ", ".join(stages.values()) + (" culling" if "culling" in stages else "")):
            pipeline = bench.paths.pipeline(scene.updated({"stages": stages}))
            ours, theirs = (_drawing(bench.paths.cpu, scene, STAGES_SIZE, *each) for each in ([pipeline], []))
            yield _paired(name, ours, "built-in", theirs, bench.turns, 1 if "culling" in stages else None)
    if bench.wants("a user's NumPy triangle"):
        yield _user_row(bench, solid)


def numpy_triangle(corners: Array) -> Array:
    """A triangle stage in NumPy, as a user might write it."""
    edges = corners[[2, 0, 1]] - corners[[1, 2, 0]]
    low = np.floor(corners.min(axis=0))
    width, height = np.ceil(corners.max(axis=0)) - low
    pixels = np.indices((int(width), int(height))).reshape(2, -1).T + low
    offsets = pixels[:, None] + 0.5 - corners[[1, 2, 0]]
    area = edges[0, 0] * edges[1, 1] - edges[0, 1] * edges[1, 0]
    weights = (edges[:, 0] * offsets[..., 1] - edges[:, 1] * offsets[..., 0]) / (area or np.inf)
    return np.hstack([pixels, weights])[(weights > 0).all(axis=1)]


def _user_row(bench: Bench, scene: Scene) -> Row:
    from pathlib import Path

    from cpu_pipeline.swap.choices import Choices
    from cpu_pipeline.swap.pipeline import SwappedPipeline

    from ..exercises.user_file import StagesFile

    stage = StagesFile(Path("user.py"), f"from {__name__} import numpy_triangle as triangle").stages["triangle"]
    given = []

    def noting(corners: Array) -> Array:
        given.append(corners)
        return stage(corners)

    pipeline = SwappedPipeline(Choices(triangle=noting), bench.paths.trees, bench.paths.progress)

    def calls_alone() -> None:
        while given:
            numpy_triangle(given.pop())

    whole_frame = _drawing(bench.paths.cpu, scene, STAGES_SIZE, pipeline)
    return _paired("a user's NumPy triangle", whole_frame, "its calls", lambda _: seconds_of(calls_alone), bench.turns)


def _drawing(executor: Executor, scene: Scene, size: Size, pipeline: Pipeline = Pipeline(), *, name: str = "") -> Timed:
    """A function that times one turn's frame.

    As against OpenGL, a frame's time runs from the moved Scene: planning counts, and editing the Scene does not.
    """
    rules = rules_of(scene)
    return lambda turn: seconds_of(
        lambda moved: executor.draw(plan(moved, size), rules, pipeline), at_turn(scene, turn, name)
    )


def _paired(name: str, ours: Timed, peer: str, theirs: Timed, turns: int, target: float | None = None) -> Row:
    return row_of(name, peer, in_turns(lambda turn: (ours(turn), theirs(turn)), turns), target)


def _thread_rows(name: str, scene: Scene, size: Size, turns: int) -> Iterator[Row]:
    """Time two threads on one frame.

    The same turns also time two threads on a frame each, which is the most that this machine's cores can give.
    """
    one, two = (_drawing(Executor(threads), scene, size, name=name) for threads in (1, 2))
    alone = [Executor(1), Executor(1)]

    def draw_apart(frame: Frame) -> None:
        other = pool.submit(alone[1].draw, frame)
        alone[0].draw(frame)
        other.result()

    def turn(index: int) -> tuple[float, float, float]:
        apart = seconds_of(draw_apart, plan(at_turn(scene, index, name), size)) / 2
        return one(index + A_MOMENT), two(index + 2 * A_MOMENT), apart

    with ThreadPoolExecutor(1) as pool:
        times = in_turns(turn, turns)
    yield row_of(name, "one thread", [(two, one) for one, two, _ in times])
    yield row_of(name.replace("threads", "frames"), "one thread", [(apart, one) for one, _, apart in times])


def scaling_rows(bench: Bench) -> Iterator[Row]:
    for title, size in itertools.product(FRAMES, bench.sizes):
        if bench.wants(name := "two threads: {}, {}x{}".format(title, *size)):
            yield from _thread_rows(name, FRAMES[title](), size, bench.turns)
    for name, more, fewer in (
        ("ten times the triangles", (1_000_000, (960, 720)), (100_000, (960, 720))),
        ("ten times the pixels", (6_000, (3036, 2277)), (6_000, (960, 720))),
    ):
        if bench.wants(name):
            ours, theirs = (_drawing(Executor(), knot(triangles), size) for triangles, size in (more, fewer))
            yield _paired(name, ours, "a tenth", theirs, bench.turns, 10)


def memory_rows(bench: Bench) -> Iterator[Row]:
    """The peak of a whole process that makes the mesh and draws it."""
    for name, triangles, limit in (("a million", 10**6, 1000), ("ten million", 10**7, 3000)):
        if bench.wants(name := f"memory: {name} triangles"):
            code = f"import viewer, viewer.scene\nviewer.render(viewer.scene.Scene().updated({knot_table(triangles)}))"
            yield row_of(name, "the limit", [(peak_megabytes(code), limit)], 1, unit="MB")
    if bench.wants(name := "memory: ten times the pixels"):
        scene = f"import viewer, viewer.scene\nscene = viewer.scene.Scene().updated({knot_table(6_000)})\n"
        yield growth_of_memory(name, *(f"{scene}viewer.render(scene, size={size})" for size in SIZES_BY_TENS))
