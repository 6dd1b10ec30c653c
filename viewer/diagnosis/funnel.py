"""Follows a draw down the pipeline. The step at which everything is lost says where to look."""

from enum import IntEnum

from cpu_pipeline.probe.tallies import Tally

from ..wording import counted
from .evidence import Draw, Evidence
from .results import Funnel, Remainder


class Step(IntEnum):
    VERTICES = 0
    ASSEMBLY = 1
    CLIPPING = 2
    AREA = 3
    CULLING = 4
    RASTERISER = 5
    SCISSOR = 6
    DISCARD = 7
    STENCIL = 8
    DEPTH = 9
    WRITE = 10
    AFTERWARDS = 11
    NOWHERE = 12  # some of it is left


# For each step: its name, what it leaves, and how a draw is lost there.
WORDS = {
    Step.VERTICES: ("vertex shader", "vertices", "it has no vertices"),
    Step.ASSEMBLY: ("assembly", "primitives", "its vertices make no primitive"),
    Step.CLIPPING: ("clipping", "primitives", "all of it is clipped away"),
    Step.AREA: ("set-up", "with an area", "none of its triangles has any area"),
    Step.CULLING: ("culling", "primitives", "all its triangles are culled"),
    Step.RASTERISER: ("rasteriser", "fragments", "it covers no pixel's centre"),
    Step.SCISSOR: ("scissor test", "fragments", "all its fragments are outside the scissor"),
    Step.DISCARD: ("fragment shader", "fragments", "its fragment shader discards every fragment"),
    Step.STENCIL: ("stencil test", "fragments", "all its fragments fail the stencil test"),
    Step.DEPTH: ("depth test", "fragments", "all its fragments fail the depth test"),
    Step.WRITE: ("write", "colours", "it writes no colour"),
    Step.AFTERWARDS: ("later commands", "pixels", "nothing that it writes is left"),
}


def amounts_of(draw: Draw) -> list[int]:
    """Give what is left after each Step."""
    if not (fate := draw.fate):
        return [0] * len(WORDS)
    colors = fate.written if draw.writes_color else 0
    primitives = fate.primitives, fate.unclipped, fate.with_area, fate.unculled
    return [fate.vertices, *primitives, *fate.tally[: Tally.SHADED], colors, fate.uncovered if draw.reaches else 0]


def lost_at(draw: Draw) -> Step:
    amounts = amounts_of(draw)
    return Step(amounts.index(0)) if 0 in amounts else Step.NOWHERE


def loss_of(draw: Draw) -> str:
    """Say in a clause where a draw is lost."""
    return WORDS[lost_at(draw)][2]


def funnel_of(evidence: Evidence, draw: Draw) -> Funnel:
    if not draw.fate:
        why = f"it raised {draw.row.error}" if draw.row.error else draw.lack
        return Funnel([], f"It cannot be followed: {why}.")
    amounts = zip(WORDS.values(), amounts_of(draw), strict=True)
    return Funnel([Remainder(name, amount, unit) for (name, unit, _), amount in amounts], _outcome(evidence, draw))


def _outcome(evidence: Evidence, draw: Draw) -> str:
    assert draw.fate
    step = lost_at(draw)
    if draw.row.feedback and draw.state.discards_primitives:
        return "It only feeds vertices back into a buffer."
    if step == Step.WRITE:
        return "It writes no colour, and at most depths and stencil values."
    if step < Step.WRITE:
        return f"It is lost: {loss_of(draw)}."
    if draw.cleared_by is not None:
        return f"The clear at {evidence.tables.commands[draw.cleared_by].place} wipes it out."
    if not draw.reaches:
        return f"It goes into {evidence.frame.name_of_image(draw.image or 0)}, which this frame's picture does not use."
    if step == Step.AFTERWARDS:
        return "Later draws go over all of it."
    return f"It is the last to write {counted(draw.fate.uncovered, 'pixel')}" + (
        ", all black." if draw.is_black else "."
    )
