"""The Mistakes tab: what is wrong with a captured frame, how to mend it, and where a draw is lost."""

import math

from imgui_bundle import imgui

from ...debugging.findings import Finding
from ...debugging.text import INCOMPLETE, NO_MISTAKE
from ...diagnosis.results import Funnel
from ..state.session import Session
from . import theme
from .theme import em


def draw_mistakes(session: Session) -> None:
    findings = session.debugger.findings
    if not (findings and (diagnosis := findings.diagnosis)):
        theme.text("Looking for mistakes...", theme.DIM)
        return
    if not findings.found:
        theme.text(NO_MISTAKE)
    if diagnosis.repairs:
        has_changed, is_shown = imgui.checkbox("Show the repaired picture", "repaired" in session.pair)
        if has_changed:
            session.show_repaired(is_shown)
    for index, finding in enumerate(findings.found):
        imgui.push_id(index)
        _draw_finding(session, finding)
        imgui.pop_id()
    if not diagnosis.is_complete:
        theme.text(INCOMPLETE, theme.WARNING)
    command = next((each.command for each in findings.found if each.is_error), None)
    if command and (funnel := diagnosis.funnels.get(command - 1)) and funnel.remainders:
        imgui.separator_text(f"What is left of command {command} after each step")
        draw_funnel(funnel)


def _draw_finding(session: Session, finding: Finding) -> None:
    imgui.separator()
    place = f"{finding.file.rpartition('#')[2]}:{finding.line}"
    theme.text(f"{place}: {finding.level} ({finding.kind})", theme.BAD if finding.is_error else theme.DIM, wrap=False)
    if finding.command:
        imgui.same_line()
        if imgui.small_button("Go to the draw"):
            session.show_repaired(False)
            session.choose_command(finding.command)
    theme.text(finding.message, theme.INK if finding.is_error else theme.DIM)
    if finding.reach:
        theme.text(finding.reach, theme.GOOD if finding.is_error else theme.DIM)


def draw_funnel(funnel: Funnel) -> None:
    """Draw a bar for each step. Its scale is logarithmic, so that a few pixels show beside a million."""
    pen, most = imgui.get_window_draw_list(), max((each.amount for each in funnel.remainders), default=0)
    for step, amount, unit in funnel.remainders:
        color = theme.BAD if step == funnel.lost_at else theme.INK if amount else theme.DIM
        theme.text(step, color, wrap=False)
        imgui.same_line(em(9))
        at, room = imgui.get_cursor_screen_pos(), imgui.get_content_region_avail().x
        length = room * math.log1p(amount) / math.log1p(max(most, 1))
        pen.add_rect_filled(at, (at.x + length, at.y + em()), theme.packed(theme.ACCENT, 0.25))
        theme.text(f" {amount:,} {unit}", color, wrap=False)
    theme.text(funnel.outcome)
