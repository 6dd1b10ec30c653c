"""A finished picture, with what made it."""

from dataclasses import dataclass, field

from cpu_pipeline.compiler.arrays import Array

from ..errors import RastertwinError
from ..formats.limits import PICTURE_SIDE
from ..scene.scene import DEFAULT_SIZE, Scene

Size = tuple[int, int]
PATHS = ("gpu", "cpu", "ray")
TITLES = {"gpu": "OpenGL", "cpu": "CPU", "ray": "Ray tracer", "reference": "Reference"}


@dataclass(frozen=True)
class ReplayState:
    """How far the algorithms of a 2D scene have got."""

    steps: int  # in all
    figure: str  # the one that is being drawn
    state: str  # its algorithm's variables, in words
    outlines: list[list[list[float]]]  # to mark in the picture
    pixels: list[list[int]]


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

    @property
    def title(self) -> str:
        return f"{TITLES[self.path]}: {self.renderer}"

    @property
    def size(self) -> Size:
        return self.image.shape[1], self.image.shape[0]


def size_of(scene: Scene, wanted: Size | None) -> Size:
    """The size to draw at: the wanted one, or else the scene's own, or else the default."""
    width, height = wanted or scene.size or DEFAULT_SIZE
    if not (1 <= width <= PICTURE_SIDE and 1 <= height <= PICTURE_SIDE) or width % 1 or height % 1:
        raise RastertwinError(f"a picture's sides should be whole, from 1 to {PICTURE_SIDE}, not {width}x{height}")
    return int(width), int(height)
