"""A finished picture, with what made it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from cpu_pipeline.compiler.arrays import Array

from ..errors import RastertwinError
from ..formats.limits import PICTURE_SIDE
from ..scene.scene import DEFAULT_SIZE, Scene

Size = tuple[int, int]
PATHS = ("gpu", "cpu", "ray", "program", "repaired")
DEFAULT_PAIR = ("gpu", "cpu")
TITLES = {
    "gpu": "OpenGL",
    "cpu": "CPU",
    "ray": "Ray tracer",
    "program": "Program",
    "repaired": "Repaired",
    "reference": "Reference",
}


@dataclass(frozen=True)
class ReplayState:
    """How far the algorithms of a 2D scene have got."""

    steps: int  # in all
    figure: str  # the one that is being drawn
    state: str  # its algorithm's variables, in words
    outlines: list[list[list[float]]]  # to mark in the picture
    pixels: list[list[int]]


class Label(NamedTuple):
    text: str
    x: float  # its middle, in pixels from the left
    y: float  # its top, in pixels from the top


class Thumbnail(NamedTuple):
    """One image of a frame, small."""

    name: str
    picture: Array
    size: Size  # of the image itself
    format: str
    faces: int
    span: tuple[float, float] | None  # the least and the greatest value that it shows, unless they are bytes


class Legend(NamedTuple):
    title: str
    entries: dict[str, tuple[int, ...]]  # each meaning, with its colour in bytes

    def __str__(self) -> str:
        return f"{self.title}: {', '.join(self.entries)}" if self.entries else self.title


@dataclass(frozen=True, eq=False)
class Picture:
    path: str  # a key of TITLES
    renderer: str
    image: Array
    seconds: float = 0.0
    counters: dict[str, int] = field(default_factory=dict)
    stage_seconds: dict[str, float] = field(default_factory=dict)
    chosen: bool = False  # by a built-in algorithm that is not OpenGL's
    by_user: bool = False  # with stages from the user's own file
    replay: ReplayState | None = None
    notice: str = ""  # what it lacks, or why it is empty
    thumbnails: tuple[Thumbnail, ...] = ()
    # `annotated` fills these in, for a picture that is to be shown.
    labels: tuple[Label, ...] = ()
    legend: Legend | None = None
    instant: float = 0.0  # the shaders' time

    @property
    def title(self) -> str:
        return f"{TITLES[self.path]}: {self.renderer}"

    @property
    def size(self) -> Size:
        return self.image.shape[1], self.image.shape[0]


def default_pair(scene: Scene) -> tuple[str, str]:
    """A capture is compared with its program's own picture, for as long as that is the picture of the same thing."""
    has_own_picture = scene.captured and not scene.captured.why_no_program_picture and not scene.observer
    return ("program", "cpu") if has_own_picture else DEFAULT_PAIR


def size_of(scene: Scene, wanted: Size | None) -> Size:
    """The size to draw at: the wanted one, or else the scene's own, or else the default."""
    width, height = wanted or scene.own_size or DEFAULT_SIZE
    if not (1 <= width <= PICTURE_SIDE and 1 <= height <= PICTURE_SIDE) or width % 1 or height % 1:
        raise RastertwinError(f"a picture's sides should be whole, from 1 to {PICTURE_SIDE}, not {width}x{height}")
    return int(width), int(height)


def check_pixel(x: int, y: int, size: Size) -> None:
    if not (0 <= x < size[0] and 0 <= y < size[1]):
        raise RastertwinError(f"pixel ({x}, {y}) is outside the {size[0]}x{size[1]} picture, which starts at (0, 0)")
