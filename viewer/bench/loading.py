"""Reading files, against trimesh; and the command as a whole process."""

import functools
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ..formats import read_model
from .measure import Bench, Row, peak_megabytes, race, row_of, run_python, seconds_of
from .scenes import knot

TURNS = 3
HARD_TO_EXPLAIN = (
    "--size=64x48",
    "--shadows=planar",
    "--set=render.samples=4",
    "--set=render.linear=true",
    "--set=render.polygon=line",
)
IMPORTS = "import pathlib, time, viewer.formats.obj, viewer.formats.ply"


def _written(folder: Path, triangles: int, suffix: str) -> Path:
    import trimesh

    mesh = knot(triangles).arrangement.items[0].part.mesh
    path = folder / f"{triangles}{suffix}"
    trimesh.Trimesh(mesh.positions, mesh.indices, process=False).export(path)
    return path


def _added_megabytes(path: Path) -> float:
    return peak_megabytes(f"{IMPORTS}\nviewer.formats.read_model(pathlib.Path({str(path)!r}))") - peak_megabytes(
        IMPORTS
    )


def _seconds_in_new_process(path: Path) -> float:
    """Time reading a file in a new process, as a user meets it.

    In an old process the small file would find its memory ready, and the large one would not.
    """
    reading = f"viewer.formats.read_model(pathlib.Path({str(path)!r}))"
    return float(
        run_python("-c", f"{IMPORTS}; start = time.perf_counter(); {reading}; print(time.perf_counter() - start)")
    )


def loading_rows(bench: Bench) -> Iterator[Row]:
    import trimesh

    for kind, suffix in (("OBJ", ".obj"), ("binary PLY", ".ply")):
        if bench.wants(name := f"loading {kind}"):
            with tempfile.TemporaryDirectory() as folder:
                large, small = (_written(Path(folder), triangles, suffix) for triangles in (1_000_000, 100_000))
                ours = functools.partial(read_model, large)
                yield race(
                    f"{name}, a million triangles", ours, "trimesh", functools.partial(trimesh.load, large), TURNS, 1
                )
                pairs = [(_seconds_in_new_process(large), _seconds_in_new_process(small)) for _ in range(TURNS + 2)]
                yield row_of(f"{name}, ten times the size", "a tenth", pairs, 12)
                yield row_of(
                    f"{name}, ten times the size",
                    "a tenth",
                    [(_added_megabytes(large), _added_megabytes(small))],
                    12,
                    unit="MB",
                )


def start_rows(bench: Bench) -> Iterator[Row]:
    """Time the whole command against a process that does nothing but import Numba and moderngl."""
    libraries = functools.partial(run_python, "-c", "import numba, moderngl")
    diff = ("-m", "viewer", "diff")
    if bench.wants(name := "rastertwin diff, as a process"):
        yield race(name, functools.partial(run_python, *diff), "imports", libraries, TURNS)
    if bench.wants(name := "rastertwin diff, with a long search for causes"):
        # Both have to pass, or the process would count as failed.
        searching = functools.partial(run_python, *diff, *HARD_TO_EXPLAIN, "--budget=100")
        plain = functools.partial(run_python, *diff, *HARD_TO_EXPLAIN, "--tolerance=255")
        yield race(name, searching, "no search", plain, 3, target=4)
    if bench.wants(name := "rastertwin diff, with an empty cache"):
        with tempfile.TemporaryDirectory() as folder:
            yield row_of(
                name,
                "imports",
                [(seconds_of(lambda: run_python(*diff, RASTERTWIN_CACHE=folder)), seconds_of(libraries))],
            )
