"""What the window knows of the user's shaders at work: the findings, the traces and the driver's values."""

from collections.abc import Callable

from ...debugging.driver_values import DriverValues, Questions
from ...debugging.findings import Findings
from .results import Results
from .stepper import Stepper


class Debugger:
    def __init__(self, results: Results, is_current: Callable[[int], bool]) -> None:
        self._results, self._is_current = results, is_current
        self.stepper = Stepper()
        self.marks_pixels = True  # those that a finding reaches, in the panes
        self.is_in_view = False  # the driver is asked only then, since that takes a draw for each value

    def follow(self, pixel: tuple[int, int] | None) -> None:
        traces = self._results.traced.traces if self._results.traced else None
        self.stepper.follow(traces if traces and traces.which.pixel == pixel else None)

    @property
    def findings(self) -> Findings | None:
        searched = self._results.searched
        return searched.findings if searched and self._is_current(searched.job) else None

    @property
    def questions(self) -> tuple[int, Questions] | None:
        traced = self._results.traced
        is_wanted = self.is_in_view and self.stepper.traces
        return (traced.job, traced.questions) if is_wanted and traced and traced.questions else None

    @property
    def driver(self) -> DriverValues | None:
        """The driver's values, if they belong to the trace that is shown."""
        asked = self._results.driver_asked
        is_same = asked and self.stepper.corner is None and (asked.job, asked.values.questions) == self.questions
        return asked.values if asked and is_same else None
