"""What the stencil techniques share. They leave a bit for each light at each pixel; the scene is then lit once.

Adding up one pass for each light would round each time, and would clamp and fog each part instead of the whole.
"""

import dataclasses

from cpu_pipeline import Draw, Surface
from cpu_pipeline.state import Blend, Compare, Factor

from ..scene import Scene
from .materials import coverage_surface, item_draws, plain_surface

ADD = Blend(True, Factor.ONE, Factor.ONE)


def light_bit(index: int) -> Surface:
    """Drawn with ADD, once a pixel, it sets the light's bit."""
    return plain_surface((2**index / 255, 0, 0))


def depth_prepass(scene: Scene) -> tuple[Draw, ...]:
    """The opaque draws, writing only depth: the surfaces that the mask speaks of.

    A volume's near cap lies in its caster's surface, so the surfaces come forward a little. The volumes cannot go
    back instead: softpipe's polygon offset clamps the corners beyond the far plane, which tilts their faces.
    """

    def depth_only(draw: Draw) -> Draw:
        state = dataclasses.replace(draw.state, color_write=False, depth_write=True, depth_compare=Compare.LESS)
        state = dataclasses.replace(state, offset_factor=-0.01, offset_units=-2.0)
        return dataclasses.replace(draw, surface=coverage_surface(draw.surface), state=state)

    opaque = item_draws(scene).opaque
    return scene.arrangement.remember("prepass", opaque, lambda: tuple(map(depth_only, opaque)))
