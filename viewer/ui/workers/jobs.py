"""What the window asks of the OpenGL thread and the worker process."""

import collections
import threading
from dataclasses import dataclass, field
from pathlib import Path

from cpu_pipeline.compiler.arrays import Array

from ...compare.driver import RuleTable
from ...compare.pixel import StoredValues
from ...rendering.picture import Picture, Size
from ...scene.scene import Scene


@dataclass(frozen=True)
class Wanted:
    """All that decides a comparison, besides the scene."""

    size: Size
    pair: tuple[str, str]
    tolerance: int
    stages: Path | None = None
    reference: Picture | None = None
    follows_driver: bool = False  # the driver's rules fill in those that the scene leaves out


@dataclass(frozen=True, eq=False)
class Job:
    """One comparison. The OpenGL thread fills in the last three fields as it passes the job on."""

    number: int  # grows whenever the pictures change
    opened: int  # grows whenever files are to be read again
    scene: Scene
    wanted: Wanted
    pixel: tuple[int, int] | None = None  # whose history to find
    flip: bool = False
    driver_rules: RuleTable | None = None  # once they have been measured
    save_under: Path | None = None
    measure_rules: bool = False
    gpu_picture: Picture | None = None
    gpu_pixel: StoredValues | None = None
    probes: dict[str, Array] = field(default_factory=dict)

    @property
    def needs_probes(self) -> bool:
        return self.measure_rules or (self.wanted.follows_driver and self.driver_rules is None)

    @property
    def is_errand(self) -> bool:
        """Whether it has to be done even if the scene has moved on."""
        return self.save_under is not None or self.measure_rules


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

    def wait(self, seconds: float | None = 0) -> bool:
        """Whether a job is waiting, or comes within that time."""
        with self._changed:
            return bool(self._changed.wait_for(lambda: self._jobs, seconds))

    def take(self) -> Job:
        with self._changed:
            self.wait(None)
            return self._jobs.popleft()
