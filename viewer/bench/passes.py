"""Scenes with passes: their frames, and whether a feedback loop grows slower or larger as it runs."""

import time
from collections.abc import Iterator

from ..compare.driver import following_driver
from ..compare.metrics import pixel_errors
from ..rendering.drawing import Drawing
from ..rendering.paths import Paths
from ..rendering.picture import Size
from ..scene import Scene, load
from ..scene.clock import frame_of
from ..scene.loading import built_in_scenes
from .measure import WARM_UP, Bench, Row, in_turns, peak_megabytes, row_of, seconds_of
from .scenes import at_turn

LOOP = "game-of-life"
EARLY_FRAME, LATE_FRAME = 10, 1000


def _played_on(scene: Scene, turn: int) -> Scene:
    return scene.updated({"shader.frame": frame_of(scene.shader) + WARM_UP + turn})


def passes_against_opengl(bench: Bench, name: str, scene: Scene, size: Size, target: float | None) -> Row:
    """Time a scene as `against_opengl` does. A feedback loop plays on by a frame in each turn."""
    paths, pipeline = bench.paths, bench.paths.pipeline(scene)
    drawings: list[Drawing] = []

    def turn(index: int) -> tuple[float, float]:
        moved = scene  # a capture has no camera to move
        if not scene.captured:
            moved = _played_on(scene, index) if scene.has_feedback else at_turn(scene, index, name)
        start = time.perf_counter()
        drawings[:] = [drawing := paths.drawing(moved, size)]
        planning = time.perf_counter() - start
        on_cpu, start = seconds_of(paths.draw_on_cpu, drawing, pipeline), time.perf_counter()
        start += paths.draw_on_driver(drawing)
        return planning + on_cpu, planning + time.perf_counter() - start

    pairs = in_turns(turn, bench.turns)
    pictures = (drawings[0].show(each.framebuffer) for each in (paths.cpu, paths.gpu))
    differing = 100 * float((pixel_errors(*pictures) > 2).mean())
    return row_of("{}, {}x{}".format(name, *size), "OpenGL", pairs, target, differing=differing)


def pass_rows(bench: Bench) -> Iterator[Row]:
    for size in bench.sizes:
        for name in (each.name for each in built_in_scenes().values() if each.topic == "Passes"):
            if bench.wants(name):
                scene = following_driver(load(name), bench.paths, wanted=None, beside_opengl=True)
                yield passes_against_opengl(bench, name, scene, size, target=1.0)
    if bench.wants(name := f"playing on from frame {LATE_FRAME}"):
        yield _playing_row(bench, name)
    if bench.wants(name := f"memory: frame {LATE_FRAME}"):
        late, early = (
            peak_megabytes(f"import viewer\nviewer.render(viewer.load('{LOOP}').updated({{'shader.frame': {frame}}}))")
            for frame in (LATE_FRAME, EARLY_FRAME)
        )
        yield row_of(name, f"frame {EARLY_FRAME}", [(late, early)], 1.05, unit="MB")


def _playing_row(bench: Bench, name: str) -> Row:
    """Compare one more frame of a loop that has run for long with its frame 0, which has no past."""
    scene, size, fresh = load(LOOP).updated({"shader.frame": LATE_FRAME}), bench.sizes[0], Paths()
    first = scene.updated({"shader.frame": 0})

    def draw(paths: Paths, shown: Scene) -> None:
        paths.draw_on_cpu(paths.drawing(shown, size))

    def turn(index: int) -> tuple[float, float]:
        return seconds_of(draw, bench.paths, _played_on(scene, index)), seconds_of(draw, fresh, first)

    return row_of(name, "frame 0", in_turns(turn, bench.turns), 1.1)
