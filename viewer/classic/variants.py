"""The built-in program is compiled once for each combination of modes in use."""

from typing import NamedTuple

from cpu_pipeline import Draw, Surface
from cpu_pipeline.classic.program import ATTRIBUTES, DEPTH_LAYERS, LIGHT_MASK, LIGHT_MASK_SAMPLES
from cpu_pipeline.classic.surface import LAYERS
from cpu_pipeline.commands import ImageKind
from cpu_pipeline.commands.state import SOLID_DASH, Polygon

from ..errors import DriverError
from ..gpu import shader_files
from ..gpu.programs import DriverProgram, Refusal
from ..gpu.raw import RawGL
from .preamble import modes_of, preamble

SAMPLERS = {
    **{f"{layer}_image": ImageKind.TWO_D for layer in LAYERS},
    LIGHT_MASK: ImageKind.TWO_D,
    LIGHT_MASK_SAMPLES: ImageKind.MULTISAMPLE,
    DEPTH_LAYERS: ImageKind.TWO_D_ARRAY,
}
FACE_CENTRE = "in_face_centre"  # one more input, under flat shading
WIDENED_VERTICES = 12  # a triangle's three edges, as parallelograms


class Variant(NamedTuple):
    """What a draw asks of its program."""

    surface: bytes
    has_colors: bool
    corners: int
    filled: bool
    widened: bool  # its lines go through the geometry shader


class PassModes(NamedTuple):
    """What a pass asks of its programs."""

    lighting: bytes
    lights: bytes
    is_mask_multisampled: bool


def variant_of(draw: Draw) -> Variant:
    corners, state = draw.mesh.corners, draw.state
    has_lines = corners == 2 or (corners == 3 and state.polygon == Polygon.LINE)
    return Variant(
        modes_of(Surface, draw.surface_bytes),
        draw.mesh.colors is not None,
        corners,
        corners == 3 and state.polygon == Polygon.FILL,
        has_lines and (state.exact_lines or state.line_width != 1 or draw.surface.dash != SOLID_DASH),
    )


def texts_of(variant: Variant, modes: PassModes) -> dict[str, list[str]]:
    defines = {
        "HAS_COLORS": variant.has_colors,
        "CORNERS": variant.corners,
        "FILLED": variant.filled,
        "WIDENED": int(variant.widened),
        "MULTISAMPLED_MASK": int(modes.is_mask_multisampled),
    }
    macros, uniforms = preamble(variant.surface, modes.lighting, modes.lights, defines)
    texts = {stage: [macros + uniforms + shader_files.source(f"{stage}.glsl")] for stage in ("vertex", "fragment")}
    if variant.widened:
        texts["geometry"] = [macros + shader_files.source("lines.glsl")]
    return texts


class CompiledVariant(DriverProgram):
    def __init__(self, gl: RawGL, variant: Variant, modes: PassModes) -> None:
        if variant.widened and gl.context.info["GL_MAX_GEOMETRY_OUTPUT_VERTICES"] < WIDENED_VERTICES:
            raise DriverError(f"the driver ({gl.renderer}) has no geometry shader, which wide and dashed lines need")
        try:
            super().__init__(gl, texts_of(variant, modes))
        except Refusal as refusal:
            deed = f"compile a {refusal.stage} shader" if refusal.stage else "link the built-in shaders"
            raise DriverError(f"the driver ({gl.renderer}) will not {deed}: {refusal.complaint}") from None
        for name in (*ATTRIBUTES, FACE_CENTRE):
            self.add_input(name, name)
        for name, kind in SAMPLERS.items():
            self.add_sampler(name, name, kind)
        self._arrays = {name: self.location_of(f"{name}_data") for name in ("surface", "lighting", "lights")}
        self.transforms = self.location_of("transforms_data")
        self._written: dict[str, bytes] = {}

    def write(self, name: str, records: bytes) -> None:
        """Fill the array of vec4 that holds some records. OpenGL ignores what the compiler has cut off its end."""
        if self._written.get(name) != records:
            self.gl.Uniform4fv(self._arrays[name], len(records) // 16 + 1, records + bytes(16))
            self._written[name] = records
