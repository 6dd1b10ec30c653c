"""The built-in shading, as one program among others.

A draw's uniforms are its Surface. The camera, the lights and the matrices are in the Pass that its draws share.
"""

from ..commands.draws import DrawCall, Program
from ..commands.limits import require
from .surface import Surface

# The inputs of its vertex shader, each with the array of a Mesh that feeds it.
ATTRIBUTES = {"in_position": "positions", "in_normal": "normals", "in_color": "colors", "in_uv": "uvs"}
# The names under which a pass offers its shadows to any shader. A light mask with several samples has the second.
LIGHT_MASK, LIGHT_MASK_SAMPLES, DEPTH_LAYERS = "rt_light_mask", "rt_light_mask_samples", "rt_depth_layers"


class ClassicProgram(Program):
    kind = "classic"

    def check(self, draw: DrawCall) -> None:
        require(isinstance(draw.uniforms, Surface), "the uniforms of the built-in program are a Surface")


CLASSIC = ClassicProgram()
