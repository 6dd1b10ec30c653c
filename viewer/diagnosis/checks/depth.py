"""A depth test that is off, has no buffer, or works on a buffer that was not cleared."""

import functools
from collections.abc import Iterator

from cpu_pipeline.probe.tallies import Tally

from ...captures import tables as rows
from ..draft import Draft, changed
from ..evidence import Draw, Evidence, grouped
from ..funnel import Step, lost_at
from ..suspects import Proof, Repair, Suspect, Unproven

LEAST_CHANGE = 8
APART = 1e-4  # two depths


def wrong_depth(evidence: Evidence) -> Iterator[Suspect]:
    testing = [each for each in evidence.drawn if each.tests_depth and each.count(Tally.PAST_STENCIL)]
    for image, draws in grouped(testing, lambda each: each.target.depth.image if each.target.depth else None).items():
        assert image is not None
        yield from _uncleared(evidence, image, draws)
        yield from _wrong_comparison(evidence, image, draws)
    for draws in grouped(evidence.drawn, lambda each: each.image).values():
        scene = [each for each in draws if each.is_in_perspective and not each.is_backdrop] or draws
        if not any(each.tests_depth and each.state.depth_write for each in scene):
            yield from _untested(evidence, draws)


def _clears_of(evidence: Evidence, image: int | None) -> dict[int, rows.ClearRow]:
    """Give the clears of the framebuffers that have this image, by their indices."""
    return {
        index: each
        for index, each in enumerate(evidence.tables.commands)
        if isinstance(each, rows.ClearRow) and image in {part.image for part in evidence.frame.parts_written_by(each)}
    }


def _is_cleared_or_filled(evidence: Evidence, image: int) -> bool:
    copies = (pair for each in evidence.tables.commands if isinstance(each, rows.CopyRow) for pair in each.copies)
    is_cleared = any(each.depth is not None and not each.error for each in _clears_of(evidence, image).values())
    return is_cleared or any(target.image == image for _, target in copies)


def _clear(evidence: Evidence, image: int, draft: Draft) -> None:
    draft.change_row("images", image, texels=draft.far_depths(evidence.tables.images[image]), levels=1)


def _uncleared(evidence: Evidence, image: int, draws: list[Draw]) -> Iterator[Suspect]:
    """A still scene that keeps its depths fails the test everywhere. A moving one is eaten away."""
    clear = next(iter(_clears_of(evidence, image).values()), None)
    is_written = any(each.state.depth_write for each in draws)
    if _is_cleared_or_filled(evidence, image) or not (is_written or (clear and clear.depth_is_masked)):
        return
    message = "The depth buffer is never cleared, so the last frame's depths hide this one's."
    place = (clear.file, clear.line) if clear else draws[0].place
    fix = evidence.words("Call clear() on the framebuffer before you draw.", "Add GL_DEPTH_BUFFER_BIT to glClear.")
    if clear and clear.depth_is_masked:
        message = "The depth buffer is not cleared, because writing depths is switched off during the clear."
        fix = evidence.words("Set depth_mask = True before you clear.", "Call glDepthMask(GL_TRUE) before glClear.")
        place = place if is_written else draws[0].place_of("depth_write")

    def edit(draft: Draft) -> None:
        _clear(evidence, image, draft)
        draft.change_state([] if is_written else draws, depth_write=True)

    if any(each.written < each.count(Tally.PAST_STENCIL) for each in draws):
        repair = Repair("With it cleared", fix, edit)
        yield Suspect(
            "depth", place, message, draws, [repair], Proof.CHANGE, Unproven.NOTE if clear else Unproven.NOTHING, fix
        )


def _wrong_comparison(evidence: Evidence, image: int, draws: list[Draw]) -> Iterator[Suspect]:
    lost = [each for each in draws if lost_at(each) == Step.DEPTH and each.writes_color]
    clears = {index: each for index, each in _clears_of(evidence, image).items() if each.depth is not None}
    if len(lost) == len(draws) and draws[0].state.depth_compare in ("less", "lequal"):
        for index, clear in clears.items():
            if clear.depth is not None and clear.depth < 1:
                message = (
                    f"The depth buffer is cleared to {clear.depth:g}, "
                    "so nothing is nearer and every fragment fails the test."
                )
                fix = evidence.words("Leave clear() its depth of 1.0.", "Call glClearDepth(1.0).")
                repair = Repair("Cleared to 1", fix, functools.partial(Draft.change_command, index=index, depth=1.0))
                yield Suspect(
                    "depth", draws[0].place_of("clear_depth"), message, lost, [repair], Proof.PROGRESS, Unproven.NOTHING
                )
    is_cleared_far = all(each.depth == 1 for each in clears.values())
    backwards = [each for each in lost if each.state.depth_compare not in ("less", "lequal")]
    if backwards and is_cleared_far and (evidence.is_missed(backwards[0]) or len(lost) == len(draws)):
        message = f"Every fragment fails the depth test, whose function is {backwards[0].state.depth_compare!r}."
        fix = evidence.words("Set ctx.depth_func = '<'.", "Call glDepthFunc(GL_LESS).")
        repair = Repair("With 'less'", fix, lambda draft: draft.change_state(backwards, depth_compare="less"))
        yield Suspect(
            "depth",
            backwards[0].place_of("depth_compare"),
            message,
            backwards,
            [repair],
            Proof.PROGRESS,
            Unproven.NOTHING,
        )
    ties = [each for each in lost if each.state.depth_compare == "less" and _may_tie(each, draws)]
    if ties:
        message = (
            "Every fragment of this draw has just the depth that is already there, and so fails the test for 'less'."
        )
        fix = evidence.words("Set ctx.depth_func = '<=' for it.", "Call glDepthFunc(GL_LEQUAL) for it.")
        repair = Repair("With 'less or equal'", fix, lambda draft: draft.change_state(ties, depth_compare="lequal"))
        yield Suspect(
            "depth", ties[0].place, message, ties, [repair], Proof.CHANGE, Unproven.NOTHING, least_change=LEAST_CHANGE
        )


def _may_tie(draw: Draw, draws: list[Draw]) -> bool:
    """A sky lies on the far plane, an overlay on the last overlay, and a second pass on the first."""
    assert draw.fate
    first = draws[0]
    is_flat = not draw.is_in_perspective and draw.fate.low[2] == draw.fate.high[2]
    return draw.is_backdrop or is_flat or (first is not draw and not first.writes_color)


def _untested(evidence: Evidence, draws: list[Draw]) -> Iterator[Suspect]:
    """No draw into this image tests and writes depths. That matters if something far is drawn after something near."""
    solid = [each for each in draws if each.written and each.writes_color and each.reaches and each.is_opaque]
    solid = [
        each for each in solid if each.row.topology.startswith("triangle") and not (each.is_post or each.is_backdrop)
    ]
    solid = [each for each in solid if each.is_in_perspective] or solid
    if not _may_cover_nearer(solid):
        return
    first, words = solid[0], evidence.words
    fields: dict[str, object] = {"depth_test": True, "depth_write": True, "depth_compare": "lequal"}
    if not first.state.depth_test:
        place, why = first.place_of("depth_test"), "The depth test is off"
        fix = words("Call ctx.enable(moderngl.DEPTH_TEST).", "Call glEnable(GL_DEPTH_TEST).")
    elif not first.target.depth:
        place, why = first.place_of("depth_test"), "The depth test is on, but there is no depth buffer"
        is_window = evidence.tables.images[first.image or 0].owner == "window"
        place = evidence.tables.images[first.image or 0].made_at or place
        fix = words("Give the framebuffer a depth_attachment.", "Attach a depth renderbuffer to the framebuffer.")
        fix = "Ask the window's library for a depth buffer." if is_window else fix
    elif not first.state.depth_write:
        place, why = first.place_of("depth_write"), "Writing depths is switched off"
        fix = words("Set the framebuffer's depth_mask = True.", "Call glDepthMask(GL_TRUE).")
    else:
        place, why = first.place_of("depth_compare"), "The depth test always passes"
        fix = words("Set ctx.depth_func = '<'.", "Call glDepthFunc(GL_LESS).")

    def edit(draft: Draft) -> None:
        draft.change_state(solid, **fields)
        if not first.target.depth:
            _add_depth_buffer(evidence, solid, draft)
        elif not _is_cleared_or_filled(evidence, first.target.depth.image):
            _clear(evidence, first.target.depth.image, draft)

    message = f"{why}, so whatever is drawn later covers what is nearer."
    repair = Repair("With a working depth test", fix, edit)
    yield Suspect("depth", place, message, solid, [repair], Proof.CHANGE, Unproven.NOTHING, least_change=LEAST_CHANGE)


def _may_cover_nearer(draws: list[Draw]) -> bool:
    nearest = float("inf")
    for fate in (each.fate for each in draws if each.fate):
        if (
            fate.high[2] > nearest + APART
            or (fate.unculled > 1 and fate.high[2] - fate.low[2] > APART)
            or fate.low[3] < 0
        ):
            return True
        nearest = min(nearest, fate.low[2])
    return False


def _add_depth_buffer(evidence: Evidence, draws: list[Draw], draft: Draft) -> None:
    color = evidence.tables.images[draws[0].image or 0]
    kind = "multisample" if color.samples > 1 else "two_d"
    row = changed(
        color,
        kind=kind,
        format="depth24",
        layers=1,
        levels=1,
        source=None,
        owner="window" if color.owner == "window" else "renderbuffer",
    )
    depth = rows.Part(image=draft.add("images", changed(row, texels=draft.far_depths(row))), level=0, layer=0)
    for draw in draws:
        draft.change_command(draw.index, target=draft.copy_of("targets", draw.row.target, depth=depth))
