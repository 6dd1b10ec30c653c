"""Findings and traces in words, for the terminal and for the window."""

from collections.abc import Mapping
from pathlib import PurePath

from cpu_pipeline.probe.steps import Shown, Step, Trace

from .driver_values import DriverValues, shown
from .findings import Finding, Findings

NO_MISTAKE = "No mistake was found in this frame, and nothing is undefined. That does not prove the program right."
INCOMPLETE = "There were more suspects than could be tried. Mend these, and capture again."


def finding_lines(finding: Finding) -> list[str]:
    first = f"{finding.file}:{finding.line}: {finding.level} ({finding.kind}): {finding.message}"
    return [first, f"    {finding.reach}"] if finding.reach else [first]


def findings_lines(findings: Findings) -> list[str]:
    lines = [line for finding in findings.found for line in finding_lines(finding)]
    if findings.diagnosis and not findings.diagnosis.is_complete:
        lines.append(INCOMPLETE)
    return lines


def funnel_lines(findings: Findings, chosen: int | None) -> list[str]:
    """Follow the chosen command down the pipeline, or else the draw of the first error."""
    assert findings.diagnosis
    lines = [] if findings.found else [NO_MISTAKE]
    command = chosen or next((each.command for each in findings.found if each.is_error), None)
    funnel = findings.diagnosis.funnels.get(command - 1) if command else None
    if funnel and (chosen or funnel.remainders):
        lines += ["", f"What is left of command {command} after each step:", *(f"    {each}" for each in funnel.lines)]
    return lines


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
