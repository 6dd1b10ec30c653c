"""Timing in turns, and the rows that come of it."""

import gc
import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from ..rendering.paths import Paths
from ..rendering.picture import Size

Times = TypeVar("Times")

WARM_UP = 2
PEAK_MEMORY = "\nfrom viewer.bench.peak_memory import peak_bytes; print(peak_bytes())"


@dataclass(frozen=True)
class Row:
    name: str
    ours: float
    peer: str
    theirs: float
    ratio: float  # the median of the turns' ratios
    spread: tuple[float, float]  # their first and third quartiles
    target: float | None = None  # the most that the ratio should be
    unit: str = "ms"
    differing: float | None = None  # percent of the pixels, or of the rays


@dataclass(frozen=True)
class Bench:
    paths: Paths
    sizes: tuple[Size, ...]
    turns: int
    only: str = ""

    def wants(self, name: str) -> bool:
        if wanted := self.only.lower() in name.lower():
            self.paths.progress(f"Timing {name}", 0)
        return wanted


def seconds_of(work: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def in_turns(turn: Callable[[int], Times], turns: int, warm_up: int = WARM_UP) -> list[Times]:
    gc.collect()
    return [turn(index) for index in range(-warm_up, turns)][warm_up:]


def row_of(
    name: str,
    peer: str,
    pairs: list[tuple[float, float]],
    target: float | None = None,
    unit: str = "ms",
    differing: float | None = None,
) -> Row:
    """Sum up pairs of our seconds and the peer's, or of amounts in another unit, as one Row."""
    ours, theirs = np.array(pairs).T * (1000 if unit == "ms" else 1)
    low, middle, high = np.percentile(ours / theirs, (25, 50, 75)).tolist()
    return Row(
        name, float(np.median(ours)), peer, float(np.median(theirs)), middle, (low, high), target, unit, differing
    )


def race(
    name: str,
    ours: Callable[[], object],
    peer: str,
    theirs: Callable[[], object],
    turns: int,
    target: float | None = None,
    differing: float | None = None,
) -> Row:
    return row_of(
        name,
        peer,
        in_turns(lambda _: (seconds_of(ours), seconds_of(theirs)), turns, warm_up=1),
        target,
        differing=differing,
    )


def run_python(*arguments: str, **environment: str) -> str:
    """Run Python in a new process of this installation, and give what it prints."""
    search = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), str(Path(__file__).parents[2])]))
    variables = os.environ | {"PYTHONPATH": search, "PYTHONIOENCODING": "utf-8"} | environment
    return subprocess.run(
        [sys.executable, "-P", *arguments], env=variables, capture_output=True, encoding="utf-8", check=True
    ).stdout


def peak_megabytes(code: str) -> float:
    return int(run_python("-c", code + PEAK_MEMORY)) / 1e6


def growth_of_memory(name: str, *programs: str) -> Row:
    """Compare what a small task and one ten times as large add to a process that does next to nothing."""
    least, small, large = map(peak_megabytes, programs)
    return row_of(name, "a tenth", [(large - least, max(small - least, 1))], 10, unit="MB")
