"""Draws that are lost whole, in a frame that shows nothing else in their place."""

from collections.abc import Iterator

import numpy as np

from ...captures import tables as rows
from ...wording import counted
from ..draft import Draft
from ..evidence import Draw, Evidence, grouped
from ..funnel import Step, loss_of, lost_at
from ..results import Kind
from ..suspects import Proof, Repair, Suspect, Unproven, place_text
from .transforms import Matrix, depth_terms, is_affine, is_perspective, planes_of, transforms_of, with_planes

SIDES = {1: "to the right of", 2: "to the left of", 4: "above", 8: "below"}  # by their bits in an outcode
NEAR, FAR = 16, 32
KINDS: dict[Step, Kind] = {
    Step.VERTICES: "layout",
    Step.ASSEMBLY: "layout",
    Step.AREA: "layout",
    Step.RASTERISER: "outside",
    Step.DISCARD: "blend",
    Step.STENCIL: "target",
    Step.DEPTH: "depth",
}


def missed_at(evidence: Evidence, *steps: Step) -> list[Draw]:
    return [each for each in evidence.drawn if not each.written and lost_at(each) in steps and evidence.is_missed(each)]


def _where(draw: Draw) -> str:
    assert draw.fate
    if not draw.fate.is_finite:
        return "nowhere"
    if draw.fate.high[3] <= 0:
        return "behind" if draw.fate.low[3] < 0 else "nowhere"
    return "far" if draw.fate.outcode & FAR else "near" if draw.fate.outcode & NEAR else "beside"


def outside_view(evidence: Evidence) -> Iterator[Suspect]:
    """Of the ways in which the draws are outside, the most common is named."""
    lost = missed_at(evidence, Step.CLIPPING)
    # If something is in view, and is lost later on, then that is why the picture is empty.
    in_view = [each for each in evidence.drawn if lost_at(each) > Step.CLIPPING and any(each.target.colors)]
    shown = set(evidence.showing)
    if not lost or any(each not in shown and not (each.is_post or each.is_backdrop) for each in in_view):
        return
    where, draws = max(grouped(lost, _where).items(), key=lambda pair: len(pair[1]))
    fate = draws[0].fate
    assert fate
    matrices = [
        matrix for each in transforms_of(evidence) for matrix in each.matrices if not set(each.draws).isdisjoint(lost)
    ]
    projections = [each for each in matrices if is_perspective(each.values).all()]
    subject = "All that is drawn" if len(draws) == len(lost) > 1 else "All of this draw"
    place, repairs = draws[0].place, list[Repair]()
    if where == "nowhere":
        what = "has a w of 0" if fate.is_finite else "has positions that are NaN or infinite"
    elif where == "behind":
        what = f"lies behind the eye, by {-fate.high[3]:.3g} or more"
        place, repairs = _turned_round(matrices, projections, place)
    elif where in ("near", "far") and projections:
        near, far = (float(each[0]) for each in planes_of(projections[0].values))
        what = (
            f"lies past the far plane, which is at {far:.4g}"
            if where == "far"
            else f"lies before the near plane, which is at {near:.4g}"
        )
        what += f". Its distance is {fate.low[3]:.3g} to {fate.high[3]:.3g}"
        place, repairs = projections[0].place, [_with_room(projections, lost, where)]
    elif where in ("near", "far"):
        what = (
            f"lies past the {where} plane: "
            f"its z goes from {fate.low[2]:.3g} to {fate.high[2]:.3g}, and the view's from -1 to 1"
        )
    else:
        side = next((words for bit, words in SIDES.items() if fate.outcode & bit), "outside")
        what = f"lies {side} the view"
        if fate.low[3] > 0:
            what += (
                f": its x goes from {fate.low[0]:.3g} to {fate.high[0]:.3g} "
                f"and its y from {fate.low[1]:.3g} to {fate.high[1]:.3g}"
            )
            what += ", and the view's from -1 to 1"
    yield Suspect("outside", place, f"{subject} {what}.", lost, repairs, Proof.PROGRESS)


def _with_room(projections: list[Matrix], draws: list[Draw], where: str) -> Repair:
    fates = [each.fate for each in draws if each.fate and each.fate.high[3] > 0]
    if where == "far":
        distance = float(10 ** np.ceil(np.log10(2 * max(each.high[3] for each in fates))))
    else:
        distance = float(10 ** np.floor(np.log10(max(min(each.low[3] for each in fates) / 2, 1e-2))))

    def edit(draft: Draft) -> None:
        for each in projections:
            near, far = planes_of(each.values)
            each.set(
                with_planes(each.values, *((near, distance) if where == "far" else (distance, far))),
                np.ones(len(near), bool),
                draft,
            )

    fix = f"Give the projection a {where} plane of {distance:g}, or move the object or the camera."
    return Repair(f"With the {where} plane at {distance:g}", fix, edit)


def _turned_round(
    matrices: list[Matrix], projections: list[Matrix], place: rows.Place
) -> tuple[rows.Place, list[Repair]]:
    """A view that only moves has the wrong sign. One that also turns looks the wrong way."""
    affine = [each for each in matrices if is_affine(each.values).all()]
    views = [each for each in affine if "view" in each.name.lower() or "cam" in each.name.lower()]
    moving = [each for each in views or affine if (each.values[:, 2, 3] > 0).all()]
    if moving and all(np.allclose(each.values[:, :3, :3], np.eye(3)) for each in views):

        def move(draft: Draft) -> None:
            for each in (one for one in moving if one.name == moving[0].name):
                values = each.values.copy()
                values[:, 2, 3] *= -1
                each.set(values, np.ones(len(values), bool), draft)

        fix = "The camera looks along -z, so move the scene by a negative z."
        return moving[0].place, [Repair(f"With the z of {moving[0].name!r} negated", fix, move)]

    def turn(draft: Draft) -> None:
        for each in projections:
            values = each.values * np.array([-1, 1, -1, -1])[:, None]
            values[:, 2, 3] += 2 * depth_terms(each.values)[1]
            each.set(values, np.ones(len(values), bool), draft)

    repair = Repair(
        "With the camera turned round", "Let the camera look at the scene: check its position and its target.", turn
    )
    return (views or projections)[0].place if projections else place, [repair] if projections else []


def other_losses(evidence: Evidence) -> Iterator[Suspect]:
    """No repair is known for these, so they only say where the draw is lost."""
    for step, draws in grouped(missed_at(evidence, *KINDS), lost_at).items():
        place = draws[0].place_of("stencil") if step == Step.STENCIL else draws[0].place
        is_idle = step <= Step.ASSEMBLY and (
            not draws[0].vertices.count * draws[0].vertices.instances or draws[0].program.makes_primitives
        )
        is_idle |= step == Step.RASTERISER  # it may be growing from nothing
        unproven = Unproven.ERROR if evidence.is_empty and not is_idle else Unproven.NOTE
        yield Suspect(KINDS[step], place, f"The draw is lost: {loss_of(draws[0])}.", draws, unproven=unproven)
    yield from _painted_black(evidence)


def _painted_black(evidence: Evidence) -> Iterator[Suspect]:
    if not (evidence.is_plain and evidence.showing and (last := evidence.showing[-1]).is_black):
        return
    frame, earlier = (
        evidence.frame,
        [each for each in evidence.showing if each.image == last.image and not each.is_black],
    )
    for image in evidence.images_read_by(last) - evidence.drawn_images if earlier else ():
        if not any(each.any() for each in frame.first_texels[frame.image(image)][:1]):
            message = (
                f"The draw at {place_text(last.place)} covers this one with {frame.name_of_image(image)}, "
                "which nothing has drawn into."
            )
            fix = evidence.words(
                "Call use() on that texture's framebuffer first.", "Bind that texture's framebuffer first."
            )
            yield Suspect("target", earlier[0].place, message, earlier, advice=fix)
            return
    message = f"The draw writes {counted(last.written, 'pixel')}, but its fragment shader makes all of them black."
    yield Suspect("target", last.place, message, [last], unproven=Unproven.NOTE)
