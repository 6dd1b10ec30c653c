"""The pictures and findings that have come back, which may be of an older scene than the present one."""

from dataclasses import dataclass

from ...compare.pixel import History
from ...compare.report import Outcome
from ...exercises.findings import Check
from ...rendering.picture import Picture, ReplayState
from ..workers.messages import (
    Checked,
    Compared,
    DrawInspected,
    Drawn,
    DriverAsked,
    Explained,
    FlipMeasured,
    Observed,
    PixelInspected,
    Result,
    Searched,
    Traced,
    Working,
)


@dataclass
class Comparison:
    """The difference between two pictures of one scene. Its causes and FLIP arrive later, when they are ready."""

    compared: Compared
    explained: Explained | None = None
    flip: FlipMeasured | None = None

    @property
    def verdict(self) -> str:
        return (self.explained or self.compared).verdict

    @property
    def outcome(self) -> Outcome | None:
        return (self.explained or self.compared).outcome

    @property
    def causes(self) -> dict[str, int]:
        return self.explained.causes if self.explained else {}


class Results:
    def __init__(self) -> None:
        self.pictures: dict[int, tuple[int, Picture]] = {}  # each side's newest, with its job's number
        self.observed: Picture | None = None
        self.checks: tuple[Check, ...] = ()
        self.missing_stages = ""
        self.comparison: Comparison | None = None
        self.history: History | None = None
        self.draw: DrawInspected | None = None
        self.traced: Traced | None = None
        self.driver_asked: DriverAsked | None = None
        self.searched: Searched | None = None
        self.failure = ""  # why there is no comparison of the present job
        self.status: Working | None = None

    def take(self, result: Result) -> None:
        comparison = self.comparison
        match result:
            case Drawn(_, side, picture) if self._is_out_of_step(side, picture):
                pass  # it comes again with the comparison
            case Drawn(job, side, picture, is_preview=True):
                self.pictures[side] = job - 1, picture  # so that its pane is marked as behind
            case Drawn(job, side, picture):
                self._keep_if_newer(job, side, picture)
            case Observed(picture):
                self.observed = picture
            case Checked(checks, missing):
                self.checks, self.missing_stages = checks, missing
            case Compared(job, pictures):
                self.comparison = Comparison(result)
                if any(self._is_out_of_step(*each) for each in enumerate(pictures)):
                    self.pictures = {}
                for side, picture in enumerate(pictures):
                    self._keep_if_newer(job, side, picture)
            case Explained(job) if comparison and comparison.compared.job == job:
                comparison.explained = result
            case FlipMeasured(job) if comparison and comparison.compared.job == job:
                comparison.flip = result
            case PixelInspected(history):
                self.history = history
            case DrawInspected():
                self.draw = result
            case Traced():
                self.traced = result
            case DriverAsked():
                self.driver_asked = result
            case Searched():
                self.searched = result

    @property
    def replay(self) -> ReplayState | None:
        return next((picture.replay for _, picture in self.pictures.values() if picture.replay), None)

    def _is_out_of_step(self, side: int, picture: Picture) -> bool:
        """Say whether a picture is of another instant than the one that it would stand beside."""
        return 1 - side in self.pictures and self.pictures[1 - side][1].instant != picture.instant

    def _keep_if_newer(self, job: int, side: int, picture: Picture) -> None:
        if side not in self.pictures or job >= self.pictures[side][0]:
            self.pictures[side] = job, picture
