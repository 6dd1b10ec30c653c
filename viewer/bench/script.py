"""What a script feels: the public `render` call against a bare moderngl script. Both end with the image in memory."""

from collections.abc import Iterator

import viewer

from ..compare.metrics import pixel_errors
from ..passes import plan
from ..rendering.picture import Size
from .fairness import PlainRenderer
from .measure import Bench, Row, in_turns, row_of, seconds_of
from .scenes import at_turn, knot

DISTANCE_FOR_SQUARE = 4.75  # at which the knot covers a sixth of a square picture


def _row(bench: Bench, name: str, size: Size) -> Row:
    distance = DISTANCE_FOR_SQUARE * (size[1] / size[0]) ** 0.5
    scene = knot(6_000).updated({"camera.eye": [0.18 * distance, 0.18 * distance, 0.97 * distance]})
    script = PlainRenderer(bench.paths.gpu.context, plan(scene, size))

    def turn(index: int) -> tuple[float, float]:
        moved = at_turn(scene, index)
        ours = seconds_of(viewer.render, moved, "cpu", size)
        frame = plan(moved, size)
        _ = frame.passes[0].transforms, frame.passes[0].schedule  # the script is given its matrices for nothing
        return ours, seconds_of(script.draw, frame) + seconds_of(script.read)

    pairs = in_turns(turn, bench.turns)
    errors = pixel_errors(viewer.render(at_turn(scene, bench.turns - 1), "cpu", size), script.read())
    return row_of("{}, {}x{}".format(name, *size), "a script", pairs, 0.75, differing=100 * float((errors > 2).mean()))


def script_rows(bench: Bench) -> Iterator[Row]:
    return (_row(bench, name, size) for size in bench.sizes if bench.wants(name := "render(), a small mesh"))
