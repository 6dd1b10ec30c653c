"""What the worker processes tell the window. `job` is the number of the Job that it is about."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Self

from cpu_pipeline.compiler.arrays import Array

from ...compare.driver import RuleTable
from ...compare.pixel import History, StoredValues
from ...compare.report import Outcome
from ...debugging.driver_values import DriverValues, Questions
from ...debugging.findings import Findings
from ...debugging.tracing import PixelTraces
from ...errors import ShaderFault, describe_failure
from ...exercises.findings import Check
from ...rendering.picture import Picture
from .jobs import Job

if TYPE_CHECKING:
    from ...captures.wording import VertexTable


@dataclass(frozen=True)
class Drawn:
    """There is a picture for the first pane or for the second."""

    job: int
    side: int
    picture: Picture
    is_preview: bool = False  # a smaller one, to show until the real one comes


@dataclass(frozen=True)
class Observed:
    """The observer's view has been drawn."""

    picture: Picture


@dataclass(frozen=True)
class Checked:
    """A user's own stages have been through `rastertwin check`."""

    checks: tuple[Check, ...]
    missing: str = ""  # says which stages were not found


@dataclass(frozen=True)
class Compared:
    """Both pictures are there, with their difference."""

    job: int
    pictures: tuple[Picture, Picture]
    heat: Array
    histogram: Array
    verdict: str
    outcome: Outcome | None  # unless they match, it is known only with the causes


@dataclass(frozen=True)
class Explained:
    """The differing pixels have their causes."""

    job: int
    causes: dict[str, int]
    cause_map: Array
    by_cause: Array | None  # as an image, if any pixel has one
    verdict: str
    outcome: Outcome
    nothing_shows: bool


@dataclass(frozen=True)
class FlipMeasured:
    job: int
    image: Array
    mean: float


@dataclass(frozen=True)
class PixelInspected:
    history: History


@dataclass(frozen=True)
class DrawInspected:
    """The captured draw that has been chosen has been through its shaders."""

    command: int  # from 1
    vertices: "VertexTable | None"
    outline: Array  # its edges, in texels


@dataclass(frozen=True)
class Traced:
    """The picked pixel's shaders have been run again, step by step."""

    job: int
    traces: PixelTraces | None
    questions: Questions | None  # that the driver could answer


@dataclass(frozen=True)
class DriverAsked:
    job: int
    values: DriverValues


@dataclass(frozen=True)
class Searched:
    """The whole picture has been searched for mistakes."""

    job: int
    findings: Findings


@dataclass(frozen=True)
class RulesMeasured:
    rules: RuleTable
    replaces_given: bool = False  # the user asked for them in place of the scene's


@dataclass(frozen=True)
class Working:
    """The worker is at something slow."""

    what: str
    share: float | None  # of it that is done, if that is known


@dataclass(frozen=True)
class Began:
    ticket: int


@dataclass(frozen=True)
class Ended:
    """The worker has nothing more to do for this job."""

    ticket: int


@dataclass(frozen=True)
class Compiling:
    """The worker has begun to compile kernels, which would be a pity to break off; or it is done with that."""

    is_compiling: bool


@dataclass(frozen=True)
class DriverDone:
    """OpenGL has done its part of a job, and has sent its pictures."""

    ticket: int
    pixel: StoredValues | None
    probes: dict[str, Array]


@dataclass(frozen=True)
class ContextLost:
    reason: str


@dataclass(frozen=True)
class DriverFailed:
    """The driver has crashed or lost its context, so this job has no picture from it."""

    job: int
    reason: str


@dataclass(frozen=True)
class Saved:
    what: str
    place: Path


@dataclass(frozen=True)
class Warned:
    text: str


@dataclass(frozen=True)
class Refused:
    """The scene cannot be drawn."""

    job: int
    reason: str
    fault: ShaderFault | None = None

    @classmethod
    def because_of(cls, error: Exception, job: int) -> Self:
        return cls(job, describe_failure(error), error if isinstance(error, ShaderFault) else None)


@dataclass(frozen=True)
class StageFailed:
    """A user's own stage has raised an error."""

    job: int
    reason: str


@dataclass(frozen=True)
class WorkerEnded:
    exit_status: int
    lost: list[Job]  # the one that it was at, and those that were waiting


Debugged = Traced | DriverAsked | Searched
Result = Drawn | Observed | Checked | Compared | Explained | FlipMeasured | PixelInspected | DrawInspected | Debugged
OfProcess = Began | Working | Compiling | Ended | WorkerEnded | DriverDone | ContextLost
Message = Result | OfProcess | RulesMeasured | Saved | Warned | Refused | StageFailed | DriverFailed
Post = Callable[[Message], None]
