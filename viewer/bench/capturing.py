"""What capturing costs a program, and how that grows with its draws."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..captures.file import Capture, capture_bytes, read_capture
from ..captures.running import Request
from ..captures.ways import run_and_record
from ..errors import RastertwinError
from .measure import Bench, Row, growth_of_memory, in_turns, row_of, seconds_of

PROGRAM = Path(__file__).with_name("many_draws.py")
DRAWS = 1000
CHOSEN_FRAME = 40
SETTLED_FRAME = 10  # the frames before it wait for the driver's compiler
MOST_TURNS = 5  # each one starts several programs


class Run(NamedTuple):
    """What was measured of a program that was captured."""

    frame_seconds: float  # of a frame before the chosen one
    recording_seconds: float  # from the start of the chosen frame until the file's bytes are ready
    file: bytes


def _command(draws: int, times: Path) -> list[str]:
    return [sys.executable, "-P", str(PROGRAM), str(draws), str(CHOSEN_FRAME), str(times)]


def _frame_seconds(times: Path) -> float:
    return float(np.median(np.diff(np.loadtxt(times)[SETTLED_FRAME:])))


def _alone(draws: int, times: Path) -> float:
    subprocess.run(_command(draws, times), check=True)
    return _frame_seconds(times)


def _captured(draws: int, times: Path) -> Run:
    outcome = run_and_record(Request(_command(draws, times), CHOSEN_FRAME, timeout=600))
    if outcome.problem or not outcome.capture:
        raise RastertwinError(outcome.problem)
    file = capture_bytes(outcome.capture)
    return Run(_frame_seconds(times), time.time() - np.loadtxt(times)[-1], file)


def capture_rows(bench: Bench) -> Iterator[Row]:
    if not bench.wants("capture"):
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        times = folder / "times.txt"

        def turn(_index: int) -> tuple[float, Run, Run]:
            return _alone(DRAWS, times), _captured(DRAWS, times), _captured(10 * DRAWS, times)

        turns = in_turns(turn, min(bench.turns, MOST_TURNS), warm_up=0)
        waiting = [(run.frame_seconds, alone) for alone, run, _ in turns]
        yield row_of(f"capture: a frame of {DRAWS:,} draws, waiting", "uncaptured", waiting, 1 / 0.7)
        recording = [(run.recording_seconds, alone) for alone, run, _ in turns]
        yield row_of(f"capture: a frame of {DRAWS:,} draws, recorded", "uncaptured", recording, 100)
        growing = [(large.recording_seconds, run.recording_seconds) for _, run, large in turns]
        yield row_of(f"capture: recording {10 * DRAWS:,} draws", "a tenth", growing, 10)
        _, small, large = turns[-1]
        yield from _file_rows(bench, folder, _captured(1, times).file, small.file, large.file)


def _file_rows(bench: Bench, folder: Path, *contents: bytes) -> Iterator[Row]:
    """The three captures are of one draw, of DRAWS, and of ten times as many."""
    from .. import render

    least, small, large = files = [folder / f"{index}.rtcap" for index in range(len(contents))]
    for file, content in zip(files, contents, strict=True):
        file.write_bytes(content)
    sizes = [(large.stat().st_size / 1e6, small.stat().st_size / 1e6)]
    yield row_of(f"capture: the file of {10 * DRAWS:,} draws", "a tenth", sizes, 10, unit="MB")

    def turn(_index: int) -> tuple[float, float]:
        return seconds_of(render, large), seconds_of(render, small)

    pairs = in_turns(turn, min(bench.turns, MOST_TURNS), warm_up=1)
    yield row_of(f"capture: opening and drawing {10 * DRAWS:,} draws", "a tenth", pairs, 10)
    for draws, file in ((DRAWS, small), (10 * DRAWS, large)):
        yield _diagnosis_row(bench, f"capture: a diagnosis of {draws:,} draws", file)
    programs = [f"import viewer\nviewer.render({str(file)!r})" for file in (least, small, large)]
    yield growth_of_memory(f"capture: memory for {10 * DRAWS:,} draws", *programs)


def _diagnosis_row(bench: Bench, title: str, file: Path) -> Row:
    """The frame is given a mistake, so that a repair has to be tried. Both sides have its file open already."""
    from ..diagnosis.search import Search
    from ..rendering.settings import rules_of
    from ..scene import load

    capture = read_capture(file)
    states = tuple(each.model_copy(update={"cull": "front"}) for each in capture.tables.states)
    mistaken = file.with_name("mistaken.rtcap")
    mistaken.write_bytes(capture_bytes(Capture(capture.tables.model_copy(update={"states": states}), capture.data)))
    sound, captured = load(file), load(mistaken).captured
    assert captured

    def diagnose() -> None:
        assert captured
        Search(bench.paths.cpu, rules_of(sound), lambda _share: None).run(captured.frame, captured.programs)

    def turn(_index: int) -> tuple[float, float]:
        bench.paths.picture(sound, "cpu", captured.size)
        rendering = seconds_of(bench.paths.picture, sound, "cpu", captured.size)
        return seconds_of(diagnose), rendering

    return row_of(title, "one picture", in_turns(turn, min(bench.turns, MOST_TURNS), warm_up=1), 30)
