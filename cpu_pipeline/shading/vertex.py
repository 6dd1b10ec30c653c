"""The vertex shader."""

from ..compiler.kernel import kernel
from ..compiler.lanes import Array, Vec, load, splat, stack, store, vec
from ..frame.surface import Shading
from ..stages.layout import (
    COLOR,
    EYE,
    FACTORS,
    FOG,
    IN_COLOR,
    IN_NORMAL,
    IN_POSITION,
    IN_UV,
    LIT,
    NORMAL,
    SIDE_ROWS,
    SPECULAR,
    UV,
    Span,
    Uniforms,
)
from .builtins import load3, load4, rgb, store3, store4, transform, turn, unit
from .fog import fog_visibility
from .lighting import base_color, light_factors, specular_color


@kernel
def light_vertex(
    uniforms: Uniforms, draw: int, position: Vec, normal: Vec, color: Vec, side: Array, column: int
) -> None:
    """Light one side. Each light's factors go along too, for fragments that have to take a shadow out."""
    setup, surface = uniforms.setup[0], uniforms.surfaces[draw]
    to_eye = unit(-position)
    diffuse_light = specular_light = stack(0.0, 0.0, 0.0)
    for index in range(setup.light_count):
        light = uniforms.lights[index]
        diffuse, specular = light_factors(light, surface, position, normal, to_eye)
        diffuse_light = diffuse_light + vec(light.color) * diffuse
        specular_light = specular_light + vec(light.color) * specular
        if uniforms.bindings[draw].varyings >> FACTORS:
            store(side[FACTORS + 2 * index], column, diffuse)
            store(side[FACTORS + 2 * index + 1], column, specular)
    store3(side, LIT, column, base_color(surface.material, setup.lighting, color, diffuse_light))
    store3(side, SPECULAR, column, specular_color(surface.material, specular_light))


@kernel
def shade_vertices(uniforms: Uniforms, span: Span, attributes: Array, source: int, out: Array, column: int) -> Vec:
    """Write the varyings that the draw's fragments will read, and give the position in clip space."""
    surface, transforms = uniforms.surfaces[span.draw], uniforms.transforms[span.draw]
    wanted = uniforms.bindings[span.draw].varyings
    position = load4(attributes, IN_POSITION, source)
    clip = transform(transforms.to_clip, position)
    if not wanted:
        return clip

    eye = rgb(transform(transforms.to_eye, position))
    normal = unit(turn(transforms.normal_to_eye, load3(attributes, IN_NORMAL, source)))
    if surface.flip_normals:
        normal = -normal
    color = stack(1.0, 1.0, 1.0, 1.0)
    if wanted >> COLOR & 1:
        color = load4(attributes, IN_COLOR, source)
        store4(out, COLOR, column, color)
    if wanted >> EYE & 7:
        store3(out, EYE, column, eye)
    if wanted >> NORMAL & 1:
        store3(out, NORMAL, column, normal)
    if wanted >> UV & 1:
        # Multiplying by w undoes the division that corrects for perspective.
        q = clip[3] if surface.affine else splat(1.0)
        store3(out, UV, column, stack(load(attributes[IN_UV], source), load(attributes[IN_UV + 1], source), 1.0) * q)
    if wanted >> FOG & 1:
        store(out[FOG], column, fog_visibility(uniforms.setup[0].lighting.fog, -eye[2]))
    if span.lit and (surface.shading == Shading.FLAT or surface.shading == Shading.GOURAUD):
        for side in range(2 if surface.two_sided else 1):
            light_vertex(uniforms, span.draw, eye, normal, rgb(color), out[side * SIDE_ROWS :], column)
            normal = -normal
    return clip
