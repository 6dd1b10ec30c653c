"""The verdict, the histogram of errors, and the counters."""

import itertools
import math
from collections.abc import Sequence
from pathlib import Path

from imgui_bundle import imgui

from ...compare.causes import CAUSE_COLORS, PHRASES, Cause
from ...compare.metrics import heat_colors
from ...compare.report import MATCH_IS_NO_PROOF, Outcome
from ...exercises.findings import Check
from ...rendering.picture import TITLES
from ..state.results import Comparison
from ..state.session import Session
from . import theme
from .theme import em

OUTCOME_COLORS = {
    Outcome.MATCH: theme.GOOD,
    Outcome.LEGAL: theme.WARNING,
    Outcome.INTENDED: theme.CALM,
    Outcome.DIFFERENT: theme.BAD,
    None: theme.INK,
}
MOST_WARNINGS = 8
BINS = (0, 1, 2, 3, 5, 9, 17, 33, 65, 129, 256)


def verdict_color(session: Session, comparison: Comparison) -> theme.Color:
    if session.is_behind(comparison.compared.job):
        return theme.DIM
    is_empty = comparison.explained is not None and comparison.explained.nothing_shows
    return theme.WARNING if is_empty and comparison.outcome == Outcome.MATCH else OUTCOME_COLORS[comparison.outcome]


def draw_verdict(session: Session) -> None:
    _draw_checks(session.results.checks, session.results.missing_stages)
    comparison = session.results.comparison
    if not comparison:
        theme.text("The difference comes with the CPU's first picture.", theme.DIM)
        return
    theme.text(comparison.verdict, verdict_color(session, comparison))
    if comparison.outcome == Outcome.MATCH and session.scene and session.scene.has_user_shaders:
        theme.text(MATCH_IS_NO_PROOF, theme.DIM)
    for key, count in comparison.causes.items():
        if count:
            theme.swatch(CAUSE_COLORS[Cause[key.upper()]].tolist(), f"{count:,}  {PHRASES[key]}")
    for finding in session.debugger.findings.found[:MOST_WARNINGS] if session.debugger.findings else ():
        if finding.is_error:
            theme.text(f"{Path(finding.file).name}: {finding.message} {finding.reach}", theme.BAD)
    for warning in session.scene.warnings[:MOST_WARNINGS] if session.scene else ():
        theme.text(warning, theme.WARNING)
    imgui.set_next_item_width(em(10))
    session.tolerance = imgui.slider_int(
        "tolerance", session.tolerance, 0, 32, "%d levels", imgui.SliderFlags_.always_clamp
    )[1]
    _histogram(comparison, session.tolerance)


def _draw_checks(checks: Sequence[Check], missing: str) -> None:
    """Name the first mistake in a user's own stages. The later checks often fail only because of it."""
    if not checks:
        return
    failed = [(check, check.failure) for check in checks if check.failure]
    if failed:
        check, failure = failed[0]
        theme.text(f"{check.name}: {failure.message}", theme.BAD)
        if imgui.tree_node(f"{len(failed)} of {len(checks)} checks failed###checks"):
            theme.text("\n".join([f"input: {failure.given.tolist()}", *failure.picture]), mono=True)
            for check, failure in failed[1:]:
                theme.text(f"{check.name}: {failure.message}", theme.WARNING)
            imgui.tree_pop()
    else:
        theme.text(f"Your stages pass {sum(check.passed for check in checks)} of {len(checks)} checks.", theme.GOOD)
    if missing:
        theme.text(missing, theme.WARNING)
    imgui.separator()


def _histogram(comparison: Comparison, tolerance: int) -> None:
    """Draw the histogram of errors. Its scale is logarithmic, so that one pixel shows beside a million."""
    pen = imgui.get_window_draw_list()
    at = imgui.get_cursor_screen_pos()
    colors = heat_colors(tolerance)
    width, tall = (
        max(imgui.get_content_region_avail().x, 10),
        min(max(imgui.get_content_region_avail().y - em(4.6), em(1.5)), em(5)),
    )
    column, floor = width / (len(BINS) - 1), at.y + tall + em(1.2)
    for index, (low, end) in enumerate(itertools.pairwise(BINS)):
        count = int(comparison.compared.histogram[low:end].sum())
        left = at.x + index * column
        top = floor - 1 - tall * math.log1p(count) / math.log1p(comparison.compared.histogram.sum())
        color = colors[end - 1] / 255 if low else (0.3, 0.34, 0.4)
        pen.add_rect_filled((left + 2, top), (left + column - 2, floor), theme.packed(color))
        amount = f"{count / 1000:.0f}k" if count >= 10_000 else str(count or "")
        span = str(low) if end - low == 1 else f"{low}-{end - 1}" if column > em(3.4) else f"{low}+"
        for caption, y, ink in ((amount, top - em(1.1), theme.INK), (span, floor + 2, theme.DIM)):
            pen.add_text((left + (column - imgui.calc_text_size(caption).x) // 2, y), theme.packed(ink), caption)
    imgui.dummy((width, tall + em(2.4)))
    theme.text("Pixels by their error in levels, on a logarithmic scale.", theme.DIM)


def draw_counters(session: Session) -> None:
    for _, (_, picture) in sorted(session.results.pictures.items()):
        if picture.counters:
            counts = [f"  {name:24}{count:12,}" for name, count in picture.counters.items()]
            times = [f"  {name:24}{seconds * 1000:9.2f} ms" for name, seconds in picture.stage_seconds.items()]
            theme.text(f"{TITLES[picture.path]}, summed over all passes")
            theme.text("\n".join(counts), mono=True, wrap=False)
            theme.text("\n".join(times), theme.DIM, mono=True, wrap=False)
