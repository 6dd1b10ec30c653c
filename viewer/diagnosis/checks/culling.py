"""Culling that removes the faces which were meant to be seen."""

from collections.abc import Iterator

import numpy as np

from ..draft import Draft
from ..evidence import Draw, Evidence, grouped
from ..funnel import Step, lost_at
from ..suspects import Proof, Repair, Suspect, Unproven
from .meshes import shared_edges

MOST_EXAMINED, MOST_TRIANGLES = 32, 200_000
CLOSED = 0.9  # the share of its edges that a closed surface has twice, allowing for seams
LEAST_CHANGE = 16


def wrong_winding(evidence: Evidence) -> Iterator[Suspect]:
    culling = [each for each in evidence.drawn if each.state.cull != "none" and each.writes_color]
    lost = [each for each in culling if lost_at(each) == Step.CULLING]
    # A wall that is seen from behind is no mistake. But a flat draw is made to face us, and a sky to surround us.
    meant = [each for each in lost if evidence.is_missed(each) or each.is_backdrop or not each.is_in_perspective]
    if meant:
        message = "All the triangles of this draw are culled."
        yield _suspect(evidence, meant, message, Proof.PROGRESS if evidence.is_missed(meant[0]) else Proof.CHANGE)
    elif lost:
        yield Suspect(
            "culled",
            lost[0].place,
            "All the triangles of this draw face away, and are culled.",
            lost,
            unproven=Unproven.NOTE,
        )

    flat = [
        each for each in culling if each.fate and each.fate.low[2:] == each.fate.high[2:] and not each.is_in_perspective
    ]
    if halved := [each for each in flat if each.fate and 0 < each.fate.unculled < each.fate.with_area]:
        yield _torn(halved, "The triangles of this flat draw are not all wound the same way, so some are culled.")

    # Outlines, shadows and light volumes are drawn from the inside on purpose.
    by_vertices = grouped(evidence.drawn, lambda each: (each.image, each.row.vertices))
    inside_out, torn = [], []
    for draws in list(by_vertices.values())[:MOST_EXAMINED]:
        first = next((each for each in draws if each.written), None)
        is_plain = first and all(
            (each.state.cull, each.state.clockwise_front) == (first.state.cull, first.state.clockwise_front)
            for each in draws
        )
        if first and is_plain and first.state.cull != "none" and _is_solid(evidence, first):
            verdict = _closed_surface(first)
            inside_out += draws if verdict == "inside out" else []
            torn += draws if verdict == "torn" else []
    if inside_out:
        yield _suspect(
            evidence,
            inside_out,
            "The near side of this closed surface is culled, so it is seen from the inside.",
            Proof.CHANGE,
        )
    if torn:
        yield _torn(
            torn, "The triangles of this closed surface are not all wound the same way, so culling makes holes in it."
        )


def _torn(draws: list[Draw], message: str) -> Suspect:
    fix = "List the corners of every triangle counter-clockwise, as seen from its front, or leave culling off."
    repair = Repair("Without culling", fix, lambda draft: draft.change_state(draws, cull="none"))
    return Suspect(
        "culled",
        draws[0].place_of("cull"),
        message,
        draws,
        [repair],
        Proof.CHANGE,
        Unproven.NOTHING,
        least_change=LEAST_CHANGE,
    )


def _is_solid(evidence: Evidence, draw: Draw) -> bool:
    sizes = [evidence.tables.images[each].size for each in (draw.image, evidence.shown) if each is not None]
    is_view = draw.reaches and draw.writes_color and len(set(sizes)) == 1
    return (
        is_view
        and draw.is_opaque
        and draw.state.depth_write
        and not draw.state.stencil
        and draw.state.depth_compare in ("less", "lequal")
    )


def _closed_surface(draw: Draw) -> str | None:
    """Seen from outside, a closed surface's fronts cover just what its backs do, and lie before them."""
    fate = draw.fate
    assert fate
    corners = fate.corners[: len(fate.corners) // max(draw.vertices.instances, 1)]
    if corners.shape[1] != 3 or not 4 <= len(corners) <= MOST_TRIANGLES or fate.low[3] <= 0 or fate.low[2] < -1:
        return None
    clip = fate.positions.T[corners].astype(float)
    points = clip[..., :3] / clip[..., 3:]
    along, across = points[:, 1] - points[:, 0], points[:, 2] - points[:, 0]
    areas = along[:, 0] * across[:, 1] - along[:, 1] * across[:, 0]
    if draw.state.clockwise_front != (draw.state.cull == "front"):
        areas = -areas  # those that are kept are positive
    imbalance, total = abs(areas.sum()), np.abs(areas).sum()
    is_kept_side_farther = (areas * points[..., 2].mean(axis=1)).sum() > 0
    if imbalance < 0.01 * total and not is_kept_side_farther:
        return None
    if shared_edges(clip) < CLOSED:
        return None
    return "inside out" if imbalance < 0.01 * total else "torn"


def _suspect(evidence: Evidence, draws: list[Draw], message: str, proof: Proof) -> Suspect:
    state, words = draws[0].state, evidence.words
    if state.cull != "back":
        message += f" {'Both sides' if state.cull == 'both' else 'Front faces'} are being culled."
        place, fix = draws[0].place_of("cull_face"), words("Set ctx.cull_face = 'back'.", "Call glCullFace(GL_BACK).")
    elif state.clockwise_front:
        message += " Clockwise triangles count as the front."
        place, fix = draws[0].place_of("front_face"), words("Set ctx.front_face = 'ccw'.", "Call glFrontFace(GL_CCW).")
    else:
        message += " Their corners go clockwise on the screen, which makes them back faces."
        how = words("set ctx.front_face = 'cw'", "call glFrontFace(GL_CW)")
        place, fix = draws[0].place_of("cull"), f"List the corners the other way round, or {how}."

    def edit(draft: Draft) -> None:
        if state.cull != "back":
            draft.change_state([each for each in draws if each.state.cull != "back"], cull="back")
        else:
            draft.change_state(
                [each for each in draws if each.state.cull == "back"], clockwise_front=not state.clockwise_front
            )

    least = 1 if lost_at(draws[0]) == Step.CULLING else LEAST_CHANGE
    return Suspect(
        "culled",
        place,
        message,
        draws,
        [Repair("With the other side culled", fix, edit)],
        proof,
        Unproven.NOTHING,
        least_change=least,
    )
