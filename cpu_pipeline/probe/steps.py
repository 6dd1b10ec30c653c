"""What a shader's trace is made of. These are plain values, so that reading them needs no Numba."""

from dataclasses import dataclass, field

Shown = float | list["Shown"]  # a number, a vector, an array, or a matrix as rows


@dataclass
class Step:
    """A statement, a condition or a function's heading, just after it has been carried out."""

    file: str
    line: int
    column: int
    values: dict[str, Shown]  # of the variables that it mentions
    probed: list[str]  # the numbers and vectors among them that it has changed, which a probe could read too
    depth: int  # grows with each call
    visit: int  # how often this lane has been here, counting from 1


@dataclass
class Lookup:
    """A call of one of the texture functions."""

    file: str
    line: int
    sampler: str
    point: list[float]  # three coordinates
    is_fetch: bool  # then they count texels
    level: int  # of a fetch
    value: list[float]


@dataclass
class DotProduct:
    """A call of `dot` with two vectors of three numbers."""

    file: str
    line: int
    vectors: tuple[list[float], list[float]]
    text: str  # of the line, from the call on


@dataclass
class Trace:
    steps: list[Step] = field(default_factory=list)
    lookups: list[Lookup] = field(default_factory=list)
    dots: list[DotProduct] = field(default_factory=list)
    result: list[float] | None = None  # the colour or the position, unless the fragment was discarded
    is_whole: bool = False  # rather than cut off at the limit
