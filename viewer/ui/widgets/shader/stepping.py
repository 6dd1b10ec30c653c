"""The controls that step through a trace, and the values at the present step."""

from collections.abc import Callable
from typing import NamedTuple

from imgui_bundle import imgui

from ....debugging.driver_values import first_parting, verdict_of
from ....debugging.text import ending, step_values
from ...state.debugger import Debugger
from ...state.stepper import Stepper
from .. import theme
from ..theme import em


class Move(NamedTuple):
    caption: str
    title: str
    key: str
    run: Callable[[Stepper], None]


MOVES = (
    Move("<<", "Run back to a breakpoint, or to the start", "Shift+F9", lambda stepper: stepper.run(-1)),
    Move("<", "One statement back", "Shift+F7", lambda stepper: stepper.into(-1)),
    Move(">", "The next statement, into calls", "F7", Stepper.into),
    Move("Over", "The next statement, over calls", "F8", Stepper.over),
    Move("Out", "Out of this function", "Shift+F8", Stepper.out),
    Move(">>", "Run on to a breakpoint, or to the end", "F9", Stepper.run),
)


def draw_stepping(debugger: Debugger) -> None:
    stepper = debugger.stepper
    if not stepper.traces:
        theme.one_line("Click a pixel to step through its shader, and a line's number for a breakpoint.", theme.DIM)
        return
    subjects = {"": "Fragment"} | {str(at): f"Vertex {index}" for at, index in enumerate(stepper.traces.vertices)}
    picked = theme.choose("subject", "" if stepper.corner is None else str(stepper.corner), subjects, em(7))
    if picked is not None:
        stepper.choose(int(picked) if picked else None)
    trace, step = stepper.trace, stepper.step
    imgui.same_line()
    if step is None:
        theme.one_line("This stage is supplied, and has no code of yours.", theme.DIM)
        return
    for move in MOVES:
        if imgui.button(move.caption):
            move.run(stepper)
        theme.tooltip(f"{move.title} ({move.key})")
        imgui.same_line(spacing=em(0.15))
    imgui.set_next_item_width(-1)
    count = len(trace.steps)
    moved, number = imgui.slider_int("##step", stepper.position + 1, 1, count, f"%d of {count}")
    if moved:
        stepper.seek(number - 1)

    driver = debugger.driver
    theme.text(", ".join(step_values(step, driver.values.get(stepper.position, {}) if driver else {})), mono=True)
    if stepper.position == count - 1:
        theme.text(ending(trace, "colour" if stepper.corner is None else "position"), theme.DIM)
    if driver:
        parting = first_parting(trace, driver)
        theme.text(verdict_of(trace, driver), theme.WARNING if parting or driver.probes_change_picture else theme.DIM)
        if parting and imgui.is_item_clicked():
            stepper.seek(parting.step)
