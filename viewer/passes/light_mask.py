"""What the stencil techniques share. They leave a bit for each light at each pixel; the scene is then lit once.

Adding up one pass for each light would round each time, and would clamp and fog each part instead of the whole.

A stencil can speak of only one surface at a pixel, so the mask is made twice. Its red is for the opaque surface and its
green for the nearest see-through one, whose mark stands in blue.
"""

import dataclasses
from collections.abc import Callable
from enum import IntEnum
from functools import partial

from cpu_pipeline import Draw, Pass, State, Surface
from cpu_pipeline.classic.frame import DrawList
from cpu_pipeline.commands.state import Blend, Compare, Cull, Factor

from ..scene import Scene
from ..scene.camera import Lens
from .materials import coverage_surface, item_draws, plain_surface, uncolored

ADD = Blend(True, Factor.ONE, Factor.ONE)
REPLACE_BLUE = Blend(True, Factor.ONE, Factor.CONSTANT_COLOR, constant=(1.0, 1.0, 0.0, 1.0))


class Receivers(IntEnum):
    """The two kinds of surface that a shadow can fall on.

    Each value is the channel of the mask that holds their bits.
    """

    OPAQUE = 0
    SEE_THROUGH = 1

    def of(self, scene: Scene) -> tuple[Draw, ...]:
        shown = item_draws(scene)
        return shown.opaque if self == Receivers.OPAQUE else tuple(filter(_can_be_marked, shown.see_through))

    def named(self, name: str) -> str:
        """The name of a pass, with these receivers in it."""
        return name if self == Receivers.OPAQUE else f"{name}, see-through"


def _can_be_marked(draw: Draw) -> bool:
    """An alpha test needs the texture, and a discard the shader, either of which would tint the mark."""
    surface = draw.surface
    is_whole = surface.alpha_compare == Compare.ALWAYS and not (surface.shaders and surface.shaders.decides_coverage)
    return surface.receives_shadows and is_whole


def light_bit(index: int, receivers: Receivers) -> Surface:
    """A surface that sets the light's bit in the mask, when it is added to a pixel once."""
    return plain_surface([2**index / 255 * (channel == receivers) for channel in range(3)])


def _forward(state: State) -> State:
    """A volume's near cap lies in its caster's surface, so the surfaces come forward a little.

    The volumes cannot go back instead: softpipe's polygon offset clamps the corners beyond the far plane, which tilts
    their faces.
    """
    return dataclasses.replace(
        state, depth_write=True, depth_compare=Compare.LESS, offset_factor=-0.01, offset_units=-2.0
    )


def depth_draws(draw: Draw) -> list[Draw]:
    """What makes this the surface that the mask speaks of: its depth, and if it is see-through each side's mark."""
    surface, state = coverage_surface(draw.surface), _forward(draw.state)
    if not draw.state.blend.enabled:
        return [dataclasses.replace(draw, surface=surface, state=dataclasses.replace(state, color_write=False))]
    sides = {0: state.cull}
    if draw.surface.two_sided and draw.mesh.corners == 3:
        sides = {0: Cull(state.cull | Cull.BACK), 1: Cull(state.cull | Cull.FRONT)}
    return [
        dataclasses.replace(
            draw,
            mesh=uncolored(draw.mesh),
            surface=dataclasses.replace(
                surface, material=plain_surface((0, 0, (draw.surface.mask_mark + back) / 255)).material
            ),
            state=dataclasses.replace(state, cull=cull, blend=REPLACE_BLUE),
        )
        for back, cull in sides.items()
        if cull != Cull.BOTH or draw.mesh.corners < 3
    ]


def depth_pass(scene: Scene, seen: Callable[..., Pass], receivers: Receivers) -> Pass:
    """The pass that lays down the receivers' depth. That of the opaque ones also clears the mask."""
    draws = scene.arrangement.remember(
        ("depth", receivers),
        item_draws(scene),
        lambda: DrawList(each for draw in receivers.of(scene) for each in depth_draws(draw)),
    )
    clears = {} if receivers else {"clear_color": (0, 0, 0), "clear_depth": 1.0}
    return seen(draws, clear_stencil=True, name=receivers.named("depth"), **clears)


def mask_passes(lens: Lens, viewport: tuple[int, int, int, int] | None) -> Callable[..., Pass]:
    """Makes passes into the mask, as this lens sees them."""
    return partial(Pass, view=lens.view, projection=lens.projection, viewport=viewport, to_light_mask=True)
