"""Flat, Gouraud and Phong shading. All three use one lighting equation, and differ in where they evaluate it."""

from ...compiler.kernel import kernel
from ...compiler.lanes import Vec, load, select, splat
from ...compiler.vectors import load3, minimum, normalize
from ...stages.shaders import Block
from ..surface import ColorSpace, Highlight
from .lighting import Lit, Point, add_light, illuminate, light_factors, no_light, reflected
from .shadow import light_share
from .uniforms import DrawUniforms, Images
from .varyings import FACTORS, LIT, SPECULAR


@kernel
def flat(uniforms: DrawUniforms, face_centre: Vec, face_normal: Vec, color: Vec) -> Lit:
    """Light each face once, at its centre. All its pixels get that colour, so every facet shows."""
    return illuminate(uniforms, Point(face_centre, face_normal, color))


@kernel
def gouraud(uniforms: DrawUniforms, vertex_position: Vec, vertex_normal: Vec, color: Vec) -> Lit:
    """Light each vertex. The colours are then interpolated, so a highlight between two vertices is lost."""
    return illuminate(uniforms, Point(vertex_position, vertex_normal, color))


@kernel
def phong(uniforms: DrawUniforms, images: Images, block: Block, point: Point, viewer: Vec) -> Lit:
    """Light each pixel, with the position and the normal that were interpolated to it."""
    surface, position = uniforms.surface, point.position
    # Only highlights need the direction to the eye.
    to_eye = position if surface.highlight == Highlight.NONE else normalize(viewer - position)
    incoming = no_light()
    for index in range(len(uniforms.lights)):
        light = uniforms.lights[index]
        diffuse, specular = light_factors(light, surface, position, point.normal, to_eye)
        share = light_share(uniforms, images, block, index, diffuse)
        incoming = add_light(incoming, light, diffuse * share, specular * share)
    return reflected(surface.material, uniforms.lighting, point.color, incoming)


@kernel
def lit_at_vertices(uniforms: DrawUniforms, images: Images, block: Block, color: Vec) -> Lit:
    """The fragment shader's part of flat and Gouraud shading: take the interpolated colour.

    A shadow's edge can fall between vertices, and so can a colour that was interpolated outside RGB. For those the
    lights are summed again, from their interpolated factors.
    """
    surface, varyings = uniforms.surface, block.varyings
    interpolated = Lit(load3(varyings, LIT, 0), load3(varyings, SPECULAR, 0))
    recolored = surface.color_space != ColorSpace.RGB
    if not (recolored or surface.receives_shadows):
        return interpolated

    incoming, least_share = no_light(), splat(1.0)
    for index in range(len(uniforms.lights)):
        diffuse, specular = load(varyings[FACTORS + 2 * index], 0), load(varyings[FACTORS + 2 * index + 1], 0)
        share = light_share(uniforms, images, block, index, diffuse)
        incoming = add_light(incoming, uniforms.lights[index], diffuse * share, specular * share)
        least_share = minimum(least_share, share)
    summed = reflected(surface.material, uniforms.lighting, color, incoming)
    if recolored:
        return summed

    # The vertices' colours were clamped there. Outside a shadow they stand; inside one they can only get darker.
    shadowed = least_share < 0.999
    base = select(shadowed, minimum(summed.base, interpolated.base), interpolated.base)
    highlight = select(shadowed, minimum(summed.highlight, interpolated.highlight), interpolated.highlight)
    return Lit(base, highlight)
