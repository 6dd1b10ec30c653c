"""What passes between the window, the OpenGL thread and the worker."""

import collections
import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ...rendering.paths import Picture, Size


@dataclass(frozen=True, eq=False)
class Job:
    number: int  # grows whenever the pictures change
    opened: int  # grows whenever files are to be read again
    scene: Any  # a Scene; on the way to the worker, its table
    size: Size
    pair: tuple[str, str]
    tolerance: int
    stages: Path | None = None
    pixel: tuple[int, int] | None = None
    flip: bool = False
    save_under: Path | None = None
    follows_driver: bool = False  # the driver's rules fill in those that the scene leaves out
    driver_rules: dict[str, object] | None = None  # once they have been measured
    measure_rules: bool = False
    given: dict[str, Picture] = field(default_factory=dict)  # the pictures that the worker cannot draw
    stored: dict[str, Any] | None = None  # what OpenGL's buffers hold at the pixel
    probes: dict[str, Any] = field(default_factory=dict)

    @property
    def needs_probes(self) -> bool:
        return self.measure_rules or (self.follows_driver and self.driver_rules is None)

    @property
    def is_errand(self) -> bool:
        """It has to be done even if the scene has moved on."""
        return self.save_under is not None or self.measure_rules


class Message(NamedTuple):
    """Goes to the Session's method `on_<kind>`."""

    kind: str
    number: int
    content: Any = None


class Mailbox:
    """The newest job wins; only errands queue up."""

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
