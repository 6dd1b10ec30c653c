"""Fog, by eye-space depth."""

from ...compiler.kernel import kernel
from ...compiler.lanes import Lanes
from ...compiler.vectors import exp, saturate
from ..surface import Fog, FogMode


@kernel
def fog_visibility(fog: Fog, depth: Lanes) -> Lanes:
    """Share of the surface's own colour left at this eye-space depth."""
    if fog.mode == FogMode.LINEAR:
        return saturate((fog.end - depth) / (fog.end - fog.start))
    thickness = fog.density * depth
    return saturate(exp(-thickness * thickness if fog.mode == FogMode.EXP2 else -thickness))
