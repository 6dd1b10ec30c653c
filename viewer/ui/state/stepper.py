"""A place in the traces of the picked pixel, and the ways of moving it."""

from collections.abc import Callable
from pathlib import Path

from cpu_pipeline.probe.steps import Step, Trace

from ...debugging.tracing import PixelTraces
from .shader_texts import full_path


class Stepper:
    def __init__(self) -> None:
        self.traces: PixelTraces | None = None
        self.corner: int | None = None  # of the vertex that is stepped through; None is the fragment
        self.position = 0
        self.breakpoints: set[tuple[Path, int]] = set()
        self.has_moved = False  # since the editor last showed the place

    @property
    def trace(self) -> Trace:
        if self.traces is None:
            return Trace()
        vertices = list(self.traces.vertices.values())
        return self.traces.fragment if self.corner is None else vertices[min(self.corner, len(vertices) - 1)]

    @property
    def step(self) -> Step | None:
        return self.trace.steps[self.position] if self.trace.steps else None

    def follow(self, traces: PixelTraces | None) -> None:
        """Take new traces. They open at the first breakpoint, or else at their end, with every value known."""
        if traces is not self.traces:
            self.traces = traces
            self.choose(0 if traces and not traces.fragment.steps else self.corner)
            self.has_moved = False  # or each edit would scroll the editor

    def choose(self, corner: int | None) -> None:
        self.corner, self.position = corner, -1
        self.run()

    def toggle_breakpoint(self, path: Path, line: int) -> None:
        self.breakpoints ^= {(path, line)}

    def seek(self, position: int) -> None:
        self.position, self.has_moved = max(min(position, len(self.trace.steps) - 1), 0), True

    def into(self, direction: int = 1) -> None:
        self.seek(self.position + direction)

    def over(self, direction: int = 1) -> None:
        """Go to the next step that is not inside a call from here."""
        if here := self.step:
            self._go_until(lambda step: step.depth <= here.depth, direction)

    def out(self) -> None:
        if here := self.step:
            self._go_until(lambda step: step.depth < here.depth, 1)

    def run(self, direction: int = 1) -> None:
        self._go_until(lambda step: (full_path(step.file), step.line) in self.breakpoints, direction)

    def latest_by_line(self, path: Path) -> dict[int, int]:
        """For each line of a file that has been run by now, the position of its last step."""
        steps = self.trace.steps[: self.position + 1]
        names = {name for name in {step.file for step in steps} if full_path(name) == path}
        return {step.line: position for position, step in enumerate(steps) if step.file in names}

    def _go_until(self, stops: Callable[[Step], bool], direction: int) -> None:
        steps = self.trace.steps
        end = len(steps) if direction > 0 else -1
        self.seek(next((at for at in range(self.position + direction, end, direction) if stops(steps[at])), end))
