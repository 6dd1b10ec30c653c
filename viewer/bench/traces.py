"""What it costs to play a trace, beside apitrace's own replay."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ..captures.running import Request
from ..captures.tables import DrawRow
from ..captures.traces.playing import play_trace
from ..captures.traces.tracing import apitrace
from ..errors import RastertwinError
from ..processes import module_command
from .measure import Bench, Row, in_turns, row_of, seconds_of

FRAMES, SIDE = 300, 25  # which makes 2,500 vertices
LARGE_SIDE, VERTICES = 159, 100_000  # 159 rows of 159 quads have a few more
MOST_TURNS, MOST_DRAWS = 3, 5


def trace_rows(bench: Bench) -> Iterator[Row]:
    """The replay needs a display."""
    tool = apitrace()
    if not (bench.wants("trace") and tool and sys.platform == "linux" and os.environ.get("DISPLAY")):
        return
    with tempfile.TemporaryDirectory() as folder:
        trace = _traced(tool, Path(folder, "long.trace"), SIDE, FRAMES)

        def replay() -> None:
            subprocess.run([tool, "replay", "--benchmark", str(trace)], capture_output=True, check=True)

        pairs = in_turns(lambda _: (seconds_of(_draws_in, trace, FRAMES), seconds_of(replay)), MOST_TURNS, warm_up=0)
        yield row_of(f"trace: reaching frame {FRAMES}", "apitrace", pairs, 5)
        draws = _draws_in(_traced(tool, Path(folder, "large.trace"), LARGE_SIDE, 1), 1)
        yield row_of(f"trace: a frame of {VERTICES:,} glVertex calls", "one", [(draws, 1)], MOST_DRAWS, unit="draws")


def _traced(tool: str, file: Path, side: int, frames: int) -> Path:
    program, variables = module_command("viewer.bench.many_vertices")
    command = [tool, "trace", "--api", "egl", "--output", str(file), *program, str(side), str(frames)]
    subprocess.run(command, env=os.environ | variables, capture_output=True, check=True)
    return file


def _draws_in(trace: Path, frame: int) -> int:
    capture, problem, _ = play_trace(trace, Request([str(trace)], frame, timeout=600))
    if problem or not capture:
        raise RastertwinError(problem)
    return sum(isinstance(each, DrawRow) for each in capture.tables.commands)
