"""Findings and traces in words, for the terminal and for the window."""

from collections.abc import Mapping
from pathlib import PurePath

from cpu_pipeline.probe.steps import Shown, Step, Trace

from .driver_values import DriverValues, shown
from .findings import Finding


def finding_lines(finding: Finding) -> list[str]:
    level = "error" if finding.visible else "note"
    return [f"{finding.file}:{finding.line}: {level} ({finding.kind}): {finding.message}", f"    {finding.reach}"]


def step_values(step: Step, driver: Mapping[str, Shown | None]) -> list[str]:
    """List a step's values, those that it has changed first, each with the driver's if that is known."""
    names = dict.fromkeys([*step.probed, *step.values])
    return [
        f"{name} = {shown(step.values[name])}" + (f" [driver: {shown(driver[name])}]" if name in driver else "")
        for name in names
    ]


def ending(trace: Trace, result: str) -> str:
    if not trace.is_whole:
        return f"The trace is cut off after {len(trace.steps):,} steps."
    return "The fragment is discarded." if trace.result is None else f"The {result} is {shown([*trace.result])}."


def trace_lines(trace: Trace, result: str, driver: DriverValues | None = None) -> list[str]:
    outermost = min((step.depth for step in trace.steps), default=0)
    lines = [
        f"{PurePath(step.file).name}:{step.line:<4}{'  ' * (step.depth - outermost)} "
        + ", ".join(step_values(step, driver.values.get(index, {}) if driver else {}))
        for index, step in enumerate(trace.steps)
    ]
    return [*lines, ending(trace, result)]
