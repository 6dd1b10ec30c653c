"""Viewports and scissors that do not fit, and draws whose colours never reach the screen."""

import functools
from collections.abc import Iterator

from cpu_pipeline.probe.tallies import Tally

from ...captures import tables as rows
from ..draft import Draft
from ..evidence import Draw, Evidence, grouped
from ..funnel import Step, lost_at
from ..suspects import Proof, Repair, Suspect, Unproven, error_if, place_text
from .losses import missed_at

ALL_CHANNELS = 0b1111
NEARLY_NOTHING = 0.005


def _size_of(evidence: Evidence, draw: Draw) -> tuple[int, int]:
    part = next(filter(None, (*draw.target.colors, draw.target.depth)))
    width, height = evidence.tables.images[part.image].size
    return max(width >> part.level, 1), max(height >> part.level, 1)


def _area_text(area: rows.Box) -> str:
    return "{2}x{3}".format(*area) + (" from ({}, {})".format(*area) if any(area[:2]) else "")


def wrong_viewports(evidence: Evidence) -> Iterator[Suspect]:
    """Several viewports in one image are a split screen, and a centred one keeps the picture's shape."""
    drawing = [each for each in evidence.drawn if each.image is not None and not each.state.discards_primitives]
    sizes = {evidence.tables.images[each.image or 0].size for each in drawing}
    for draws in grouped(drawing, lambda each: each.row.target).values():
        size, viewports = _size_of(evidence, draws[0]), grouped(draws, lambda each: each.state.viewport)
        sharing = (
            {each.state.viewport for each in drawing if each.image == draws[0].image}
            if len(viewports) == 1
            else viewports
        )
        for viewport, alike in viewports.items():
            left, bottom, width, height = viewport
            is_off = (
                width <= 0
                or height <= 0
                or left >= size[0]
                or bottom >= size[1]
                or left + width <= 0
                or bottom + height <= 0
            )
            is_centred = abs(2 * left + width - size[0]) <= 1 and abs(2 * bottom + height - size[1]) <= 1
            is_stale = not left and not bottom and (width, height) in sizes - {size}
            is_picture = draws[0].image == evidence.shown or size == evidence.picture.shape[1::-1]
            is_alone = len(sharing) == 1 and (is_off or is_stale or (is_picture and not is_centred))
            if is_alone and viewport != (0, 0, *size):
                yield _wrong_viewport(evidence, alike, size)


def _wrong_viewport(evidence: Evidence, draws: list[Draw], size: tuple[int, int]) -> Suspect:
    viewport, image = draws[0].state.viewport, evidence.frame.name_of_image(draws[0].image or 0)
    message = "The viewport is {}, but {} is {}x{}.".format(
        _area_text(viewport), "the window" if image == "window" else image, *size
    )
    if image == "window" and (2 * viewport[2], 2 * viewport[3]) == size:
        message += " On a Retina screen, a window has twice as many pixels as points."
    call = evidence.words("Set ctx.viewport = (0, 0, {}, {})", "Call glViewport(0, 0, {}, {})").format(*size)
    fix = (
        f"{call}. Ask the window's library for its size in pixels."
        if image == "window"
        else f"{call} after you bind it."
    )
    repair = Repair("With all of it", fix, lambda draft: draft.change_state(draws, viewport=(0, 0, *size)))
    proof = Proof.CHANGE if any(each.written for each in draws) else Proof.PROGRESS
    return Suspect("viewport", draws[0].place_of("viewport"), message, draws, [repair], proof, Unproven.NOTHING)


def hiding_scissors(evidence: Evidence) -> Iterator[Suspect]:
    """A list that scrolls hides some of its draws. A scissor that hides nearly all of the frame is a mistake."""
    draws = [each for each in evidence.drawn if each.state.scissor and each.writes_color and each.reaches]
    left = sum(each.count(Tally.IN_SCISSOR) for each in evidence.drawn if each.writes_color)
    if left >= NEARLY_NOTHING * sum(each.count(Tally.FRAGMENTS) for each in draws):
        draws = missed_at(evidence, Step.SCISSOR)
    if draws:
        share = "Nearly all" if any(each.count(Tally.IN_SCISSOR) for each in draws) else "All"
        message = (
            f"{share} of the draw is outside the scissor, "
            f"which is {_area_text(draws[0].state.scissor or (0, 0, 0, 0))}."
        )
        fix = evidence.words(
            "Set ctx.scissor = None.", "Call glDisable(GL_SCISSOR_TEST), or give glScissor a box around the draw."
        )

        def edit(draft: Draft) -> None:
            draft.change_state(draws, scissor=None)
            for index, each in enumerate(evidence.tables.commands):
                if isinstance(each, rows.ClearRow) and each.scissor == draws[0].state.scissor:
                    draft.change_command(index, scissor=None)

        yield Suspect(
            "viewport",
            draws[0].place_of("scissor", "scissor_test"),
            message,
            draws,
            [Repair("Without it", fix, edit)],
            Proof.CHANGE if left else Proof.PROGRESS,
        )


def never_shown(evidence: Evidence) -> Iterator[Suspect]:
    yield from _switched_off(evidence)
    writing = [each for each in evidence.drawn if each.written and each.writes_color and not each.reaches]
    for index, draws in grouped(writing, lambda each: each.cleared_by).items():
        if index is not None:
            yield _wiped_out(evidence, index, draws)
    unread = [each for each in writing if each.cleared_by is None]
    if unread and not evidence.showing and not evidence.has_unknown_draws and evidence.shown is not None:
        last = [each for each in unread if each.image == unread[-1].image]
        message = (
            f"The draw goes into {evidence.frame.name_of_image(last[0].image or 0)}, "
            "and nothing brings that to the screen."
        )
        yield Suspect(
            "target",
            last[0].place_of("framebuffer"),
            message,
            last,
            [onto_screen(evidence, last)],
            Proof.CHANGE,
            Unproven.NOTE,
        )


def onto_screen(evidence: Evidence, draws: list[Draw]) -> Repair:
    """Give the repair that lets some draws go into the picture's own image."""
    targets = evidence.tables.targets

    def edit(draft: Draft) -> None:
        shown = [index for index, each in enumerate(targets) if each.colors[:1] == (evidence.tables.shown,)]
        target = (
            shown[0]
            if shown
            else draft.add("targets", rows.TargetRow(colors=(evidence.tables.shown,), depth=None, encodes_srgb=False))
        )
        size = evidence.tables.images[evidence.shown or 0].size
        own_depth = draws[0].target.depth
        if own_depth and evidence.tables.images[own_depth.image].size == size and not shown:
            target = draft.copy_of("targets", target, depth=own_depth)
        draft.change_state(draws, viewport=(0, 0, *size), channels=draws[0].state.channels[:1] or (ALL_CHANNELS,))
        for draw in draws:
            draft.change_command(draw.index, target=target)
        # If the screen is never cleared, the clear that comes just before those draws was meant for it too.
        clears = {index: each for index, each in enumerate(evidence.tables.commands) if isinstance(each, rows.ClearRow)}
        before = [
            index for index, each in clears.items() if index < draws[0].index and each.target == draws[0].row.target
        ]
        if before and not any(each.target == target for each in clears.values()):
            clear = clears[before[-1]]
            colors, channels = clear.colors[:1] or (None,), clear.channels[:1] or (ALL_CHANNELS,)
            draft.change_command(before[-1], target=target, colors=colors, channels=channels)

    fix = evidence.words(
        "Call use() on the screen's framebuffer before you draw.",
        "Call glBindFramebuffer(GL_FRAMEBUFFER, 0) before you draw.",
    )
    return Repair("Drawn to the screen", fix, edit)


def _wiped_out(evidence: Evidence, index: int, draws: list[Draw]) -> Suspect:
    """A framebuffer that the program uses, reads back by itself and clears again is no mistake."""
    clear = evidence.tables.commands[index]
    message = f"This clear comes after the draw at {place_text(draws[0].place)}, and wipes it out."
    between = range(draws[0].index, index + 1)
    is_movable = all(evidence.tables.commands[each].kind in ("draw", "clear", "upload") for each in between)
    repair = Repair(
        "With the clear first", "Clear before you draw, and not after.", functools.partial(_move_first, between)
    )
    is_certain = evidence.is_plain or (
        draws[0].image == evidence.shown
        and len(draws) < len(evidence.drawn)
        and evidence.tables.images[evidence.shown or 0].owner == "window"
    )
    repairs = [repair] if is_movable and is_certain else []
    return Suspect(
        "target", (clear.file, clear.line), message, draws, repairs, Proof.CHANGE, error_if(evidence.is_plain)
    )


def _move_first(commands: range, draft: Draft) -> None:
    draft.move(commands[-1], commands[0])


def _switched_off(evidence: Evidence) -> Iterator[Suspect]:
    """A draw with no colours is a pre-pass, as long as another one brings colours to the same image."""
    colored = {each.image for each in evidence.drawn if each.writes_color and each.written}
    masked = [
        each
        for each in evidence.drawn
        if lost_at(each) == Step.WRITE and any(each.target.colors) and not each.row.feedback
    ]
    if draws := [
        each
        for each in masked
        if (each.image not in colored and each.image == evidence.shown) or (evidence.is_plain and not colored)
    ]:
        fix = evidence.words(
            "Set the framebuffer's color_mask to all True.", "Call glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE)."
        )

        def edit(draft: Draft) -> None:
            for draw in draws:
                draft.change_state([draw], channels=(ALL_CHANNELS,) * len(draw.state.channels))
            for index, each in enumerate(evidence.tables.commands):
                if isinstance(each, rows.ClearRow) and not any(each.channels):
                    draft.change_command(index, channels=(ALL_CHANNELS,) * len(each.channels))

        message = "The colour mask is off for every channel, so the draw writes no colour."
        yield Suspect(
            "target",
            draws[0].place_of("channels"),
            message,
            draws,
            [Repair("With it on", fix, edit)],
            Proof.CHANGE,
            Unproven.NOTHING,
        )
    discarded = [each for each in evidence.drawn if each.state.discards_primitives and not each.row.feedback]
    if discarded and evidence.is_plain:
        repair = Repair(
            "With it on",
            "Call glDisable(GL_RASTERIZER_DISCARD).",
            lambda draft: draft.change_state(discarded, discards_primitives=False),
        )
        message = "The rasteriser is switched off, so the draw makes no fragments."
        yield Suspect(
            "target",
            discarded[0].place_of("discards_primitives"),
            message,
            discarded,
            [repair],
            Proof.CHANGE,
            Unproven.NOTHING,
        )
