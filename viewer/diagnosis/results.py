"""What a diagnosis finds. These are plain values, so that reading them needs no Numba."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from cpu_pipeline.compiler.arrays import Array

Kind = Literal[
    "program",
    "unset",
    "layout",
    "matrix",
    "outside",
    "culled",
    "depth",
    "texture",
    "viewport",
    "target",
    "blend",
    "error",
]


@dataclass(frozen=True, eq=False)
class Mistake:
    kind: Kind
    file: str
    line: int
    message: str
    fix: str | None  # in the words of the program's library
    command: int | None  # the index of the first draw that it spoils, among all commands
    changed: Array | None  # for each pixel, whether its repair changes that
    is_error: bool  # otherwise it is only unusual


class Remainder(NamedTuple):
    """How much of a draw is left after one step of the pipeline."""

    step: str
    amount: int
    unit: str


class Funnel(NamedTuple):
    """One draw, followed down the pipeline."""

    remainders: list[Remainder]
    outcome: str  # a sentence

    @property
    def lost_at(self) -> str | None:
        return next((each.step for each in self.remainders if not each.amount), None)

    @property
    def lines(self) -> list[str]:
        return [*(f"{step:18}{amount:12,} {unit}" for step, amount, unit in self.remainders), self.outcome]


@dataclass(frozen=True, eq=False)
class Diagnosis:
    mistakes: list[Mistake]  # the first cause comes first
    funnels: dict[int, Funnel]  # of the frame as the program drew it, by the indices of its commands
    repaired: Array  # the picture with every repair
    repairs: int
    is_complete: bool  # otherwise there were more suspects than trials
