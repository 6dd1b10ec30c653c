"""Alpha that is ignored or is 0, and see-through draws that hide what is drawn after them."""

from collections.abc import Iterator

from cpu_pipeline.commands import FORMATS, CommandError
from cpu_pipeline.probe.census import Fate
from cpu_pipeline.probe.tallies import Tally

from ..draft import Draft, changed
from ..evidence import NEARLY_OPAQUE, OVER, Draw, Evidence, grouped
from ..suspects import Proof, Repair, Suspect, Unproven, place_text

REPLACING = ("one", "zero", "add")
SEE_THROUGH = 200  # an alpha below this many levels is meant to be seen
LEAST_CHANGE = 8
MOST_COMPARED = 100  # see-through draws, with those that follow them


def wrong_blending(evidence: Evidence) -> Iterator[Suspect]:
    shown = [each for each in evidence.showing if len(each.target.colors) == 1 and each.count(Tally.SHADED)]
    yield from _invisible(evidence, shown)
    yield from _unblended(evidence, [each for each in shown if _is_picture(evidence, each)])
    for draws in grouped(evidence.drawn, lambda each: each.row.target).values():
        yield from _hiding(evidence, draws)


def _is_picture(evidence: Evidence, draw: Draw) -> bool:
    """In any other image, the fourth channel may be data."""
    copies = (pair for each in evidence.tables.commands if each.kind == "copy" for pair in each.copies)
    return draw.image == evidence.shown or any(
        (source.image, target.image) == (draw.image, evidence.shown) for source, target in copies
    )


def _invisible(evidence: Evidence, shown: list[Draw]) -> Iterator[Suspect]:
    clear = [
        each for each in shown if each.blends_over and not each.count(Tally.MOST_ALPHA) and each.count(Tally.COLORED)
    ]
    if clear and evidence.is_plain:

        def edit(draft: Draft) -> None:
            for draw in clear:
                draft.change_state([draw], blend=changed(draw.state.blend, outputs=0))

        repair = Repair("Without blending", "Let the fragment shader give an alpha of 1.0.", edit)
        message = "The fragment shader gives an alpha of 0, so blending leaves the picture as it was."
        yield Suspect("blend", clear[0].place, message, clear, [repair], Proof.CHANGE, Unproven.NOTHING)


def _has_alpha(evidence: Evidence, image: int) -> bool:
    try:
        levels = evidence.frame.first_texels[evidence.frame.image(image)]
    except CommandError:
        return False
    image_format = FORMATS[evidence.tables.images[image].format]
    return (
        bool(levels)
        and image_format.is_bytes
        and image_format.channels == 4
        and levels[0][..., ::4, ::4, 3].min() < SEE_THROUGH
    )


def _unblended(evidence: Evidence, shown: list[Draw]) -> Iterator[Suspect]:
    """Many shaders leave any number in their alpha. It is meant if it is constant, or comes from a texture's."""
    with_alpha = {each for each in evidence.sampled_images if _has_alpha(evidence, each)}
    replacing = [each for each in shown if not each.state.blend.outputs or each.state.blend.color == REPLACING]
    clear = [
        each
        for each in replacing
        if each.least_alpha < SEE_THROUGH and each.count(Tally.MOST_ALPHA) and not each.is_post
    ]
    clear = [each for each in clear if not each.program.discards]  # those are cut out instead
    meant = [
        each
        for each in clear
        if each.least_alpha == each.count(Tally.MOST_ALPHA)
        or each.state.blend.outputs
        or (each.state.blend.color in OVER and evidence.tables.library != "moderngl")
        or (evidence.images_read_by(each) & with_alpha and each.count(Tally.MOST_ALPHA) >= NEARLY_OPAQUE)
    ]
    if not meant:
        return

    def edit(draft: Draft) -> None:
        for draw in meant:
            function = OVER[0] if draw.state.blend.color == REPLACING else draw.state.blend.color
            draft.change_state([draw], blend=changed(draw.state.blend, outputs=1, color=function, alpha=function))

    first = meant[0]
    function = "glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA)"
    why, fix = (
        "blending is off",
        evidence.words("Call ctx.enable(moderngl.BLEND).", f"Call glEnable(GL_BLEND) and {function}."),
    )
    if first.state.blend.outputs:
        why, fix = (
            "the blend function ignores it",
            evidence.words("Set ctx.blend_func = moderngl.DEFAULT_BLENDING.", f"Call {function}."),
        )
    message = f"The draw has an alpha as low as {first.least_alpha / 255:.2g}, but {why}."
    yield Suspect(
        "blend",
        first.place,
        message,
        meant,
        [Repair("Blended", fix, edit)],
        Proof.CHANGE,
        Unproven.NOTHING,
        least_change=LEAST_CHANGE,
    )


def _middle(fate: Fate | None) -> float:
    """Give the depth of a draw's middle: its distance if it has one, and otherwise its z."""
    assert fate
    axis = 2 if fate.low[3] == fate.high[3] == 1 else 3
    return (fate.low[axis] + fate.high[axis]) / 2


def _lies_behind(later: Draw, earlier: Draw) -> bool:
    far, near = later.fate, earlier.fate
    assert far
    assert near
    overlaps = far.low[3] <= 0 or all(
        far.low[axis] < near.high[axis] and near.low[axis] < far.high[axis] for axis in (0, 1)
    )
    return overlaps and (
        far.high[2] > near.low[2]
        if later.is_opaque and far.low[3] > 0
        else later.is_opaque or far.low[2] > near.high[2]
    )


def _hiding(evidence: Evidence, draws: list[Draw]) -> Iterator[Suspect]:
    tested = [each for each in draws if each.tests_depth and each.writes_color]
    see_through = [
        each for each in tested if each.blends_over and each.least_alpha < SEE_THROUGH and each.written and each.reaches
    ]
    hidden = [each for each in tested if each.written < each.count(Tally.PAST_STENCIL)]
    pairs = (
        (first, later)
        for first in see_through[:MOST_COMPARED]
        if first.state.depth_write
        for later in hidden[-MOST_COMPARED:]
        if later.index > first.index and _lies_behind(later, first)
    )
    if not (pair := next(pairs, None)):
        return
    first, later = pair
    moved = [each for each in tested if each.index >= see_through[0].index]
    is_sortable = not any(each.row.changes for each in moved[1:]) and all(
        each.kind in ("draw", "upload") for each in evidence.tables.commands[moved[0].index : moved[-1].index]
    )
    chosen = set(see_through)
    order = [each for each in moved if each not in chosen] + sorted(see_through, key=lambda each: -_middle(each.fate))

    def edit(draft: Draft) -> None:
        if is_sortable:
            draft.reorder([each.index for each in order])
        else:
            draft.change_state(see_through, depth_write=False)

    which = (
        "a later draw from the same line"
        if later.place == first.place
        else f"the later draw at {place_text(later.place)}"
    )
    message = f"This see-through draw writes its depths, and so hides {which}, which lies behind it."
    repair = Repair(
        "In the right order" if is_sortable else "Without writing them",
        "Draw what is opaque first, and then what is see-through from far to near.",
        edit,
    )
    yield Suspect(
        "blend",
        first.place,
        message,
        [first, later],
        [repair],
        Proof.CHANGE,
        Unproven.NOTHING,
        least_change=LEAST_CHANGE,
    )
