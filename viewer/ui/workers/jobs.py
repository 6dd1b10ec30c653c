"""What the window asks of its two worker processes."""

import collections
import threading
from dataclasses import dataclass, field
from pathlib import Path

from cpu_pipeline.compiler.arrays import Array

from ...compare.driver import RuleTable
from ...compare.pixel import StoredValues
from ...debugging.driver_values import Questions
from ...passes.observer.draws import RaySegment
from ...rendering.picture import Picture, Size
from ...scene.presentation import Observer
from ...scene.scene import Scene

PATIENCE = 0.4  # seconds that a picture may take before a newer job cancels it; any less, and none might ever end


@dataclass(frozen=True)
class Wanted:
    """All that decides a comparison, besides the scene."""

    size: Size
    pair: tuple[str, str]
    tolerance: int
    stages: Path | None = None
    reference: Picture | None = None
    follows_driver: bool = False  # the driver's rules fill in those that the scene leaves out


@dataclass(frozen=True)
class Extras:
    """What is wanted beside a comparison, and can change without a new one."""

    pixel: tuple[int, int] | None = None  # whose history to find
    texel: tuple[int, int] | None = None  # the very one that is meant, where a pixel stands for several
    side: int = 1  # the pane whose scene that is to be in
    event: int = -1  # of its history, to trace; -1 is the one that won
    questions: tuple[int, Questions] | None = None  # for the driver, with the number of the job that they arose in
    flip: bool = False
    observer: Observer | None = None
    rays: tuple[RaySegment, ...] = ()  # for the observer to see


@dataclass(frozen=True)
class Screenshot:
    under: Path
    observer: Observer | None = None  # if a pane shows its view


@dataclass(frozen=True)
class Export:
    kind: str  # picture, page, or an animation as `render --animate` names it
    under: Path
    observer: Observer | None = None
    size: Size | None = None  # unset, that of the pictures
    source: str | None = None


@dataclass(frozen=True)
class MeasureRules:
    """Take every rule from the driver, in place of the scene's own."""


Errand = Screenshot | Export | MeasureRules  # these have to be done even if the scene has moved on


@dataclass(frozen=True, eq=False)
class Job:
    """One comparison. The last three fields are filled in on its way from the OpenGL process to the CPU's."""

    number: int  # grows whenever the pictures change
    generation: int  # grows whenever files are to be read again
    scene: Scene
    wanted: Wanted
    extras: Extras = Extras()
    driver_rules: RuleTable | None = None  # once they have been measured
    errand: Errand | None = None
    ticket: int = 0  # grows with each job that is sent
    is_forewarning: bool = False  # it is still with OpenGL: give up older work, load its files, and do no more
    gpu_pictures: dict[int, Picture] = field(default_factory=dict)  # by their sides
    gpu_pixel: StoredValues | None = None
    probes: dict[str, Array] = field(default_factory=dict)

    @property
    def needs_probes(self) -> bool:
        return self.errand == MeasureRules() or (self.wanted.follows_driver and self.driver_rules is None)

    @property
    def is_errand(self) -> bool:
        return self.errand is not None


class Mailbox:
    """Holds jobs until a thread takes them. A new job replaces those that wait, but errands queue up."""

    def __init__(self) -> None:
        self._jobs: collections.deque[Job] = collections.deque()
        self._changed = threading.Condition()

    def put(self, job: Job) -> None:
        with self._changed:
            if not job.is_errand:
                self._jobs = collections.deque(each for each in self._jobs if each.is_errand)
            self._jobs.append(job)
            self._changed.notify_all()

    def clear(self) -> None:
        with self._changed:
            self._jobs.clear()

    def wait(self, seconds: float | None = 0) -> bool:
        """Whether a job is waiting, or comes within that time."""
        with self._changed:
            return bool(self._changed.wait_for(lambda: self._jobs, seconds))

    def take(self) -> Job:
        with self._changed:
            self.wait(None)
            return self._jobs.popleft()
