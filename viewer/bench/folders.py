"""Other people's work: a folder of shaders or captures, each timed on both paths."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from ..compare.driver import following_driver
from ..compare.metrics import pixel_errors
from ..errors import RastertwinError
from ..rendering.picture import Size
from ..scene import Scene, load
from ..scene.clock import at_frame
from ..user_shaders.files import STAGE_SUFFIXES
from .measure import WARM_UP, Bench, Row, row_of

SUFFIXES = (".json", ".rtcap", ".trace", ".glsl", *STAGE_SUFFIXES["fragment"])
SHADER_SIZE = (640, 360)
FEWEST_TURNS, ENOUGH_SECONDS = 3, 1.0  # a slow file gets fewer turns


def folder_rows(
    bench: Bench, folder: Path, size: Size | None, changes: dict[str, object], warn: Callable[[str], None]
) -> Iterator[Row]:
    """Give a row for each file, and then the median and the ninth decile of their ratios."""
    files = sorted(each for each in folder.iterdir() if each.suffix.lower() in SUFFIXES)
    rows = []
    for file in (each for each in files if bench.wants(each.name)):
        try:
            scene = load(file, changes=changes)
            rows.append(
                _row_of(bench, file.name, scene, scene.captured.size if scene.captured else size or SHADER_SIZE)
            )
        except RastertwinError as error:
            warn(f"{file.name} is left out: {str(error).splitlines()[0]}")
            continue
        yield rows[-1]
    if not rows:
        raise RastertwinError(f"{folder}: it holds no shader or capture that can be timed ({', '.join(SUFFIXES)})")
    for title, share in (("median", 0.5), ("ninth decile", 0.9)):
        ours, theirs, ratio = np.quantile([(row.ours, row.theirs, row.ratio) for row in rows], share, axis=0).tolist()
        yield Row(f"the {title} of {len(rows)}", ours, "OpenGL", theirs, ratio, (ratio, ratio))


def _row_of(bench: Bench, name: str, scene: Scene, size: Size) -> Row:
    """Both sides plan each frame, draw it, and end with the picture in memory. A shader's time runs on."""
    paths = bench.paths
    scene = following_driver(scene, paths, wanted=None, beside_opengl=True)
    pairs: list[tuple[float, float]] = []
    differing = 0.0
    for frame in range(WARM_UP + bench.turns):
        moved = scene if scene.captured else at_frame(scene, frame)
        pictures, seconds = [], []
        for path in ("cpu", "gpu"):
            start = time.perf_counter()
            pictures.append(paths.picture(moved, path, size).image)
            seconds.append(time.perf_counter() - start)
        if frame < WARM_UP:  # these compile the shaders
            differing = 100 * float((pixel_errors(*pictures) > 2).mean())
            continue
        pairs.append((seconds[0], seconds[1]))
        if len(pairs) >= FEWEST_TURNS and np.sum(pairs) > ENOUGH_SECONDS:
            break
    return row_of(name, "OpenGL", pairs, differing=differing)
