"""The vertex shader: from a mesh's attributes to positions in clip space, and the varyings."""

from ...compiler.arrays import Array, FloatRows
from ...compiler.kernel import kernel, unit
from ...compiler.lanes import LANES, Lanes, load, splat, stack, store
from ...compiler.vectors import load3, load4, normalize, rgb, store3, store4, transform, turn
from ...stages.shaders import CLIP, ShaderCall, VertexRange
from ..surface import Shading
from .fog import fog_visibility
from .lighting import Point, light_factors
from .models import flat, gouraud
from .uniforms import DrawUniforms, uniforms_of
from .varyings import (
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
)


@kernel
def light_side(uniforms: DrawUniforms, point: Point, side: Array, column: int) -> None:
    """Light one side of a vertex, or of a face, and write that side's varyings."""
    if uniforms.surface.shading == Shading.FLAT:
        lit = flat(uniforms, point.position, point.normal, point.color)
    else:
        lit = gouraud(uniforms, point.position, point.normal, point.color)
    store3(side, LIT, column, lit.base)
    store3(side, SPECULAR, column, lit.highlight)

    if uniforms.binding.varyings[0] >> FACTORS:  # its fragments may have to take one light's shadow out
        to_eye = normalize(-point.position)
        for index in range(len(uniforms.lights)):
            light = uniforms.lights[index]
            diffuse, specular = light_factors(light, uniforms.surface, point.position, point.normal, to_eye)
            store(side[FACTORS + 2 * index], column, diffuse)
            store(side[FACTORS + 2 * index + 1], column, specular)


@kernel
def write_varyings(uniforms: DrawUniforms, attributes: Array, source: int, out: Array, column: int, w: Lanes) -> Point:
    """Write those that the draw's fragments will read, but for the lit colours. Gives the point to be lit."""
    surface, transforms, wanted = uniforms.surface, uniforms.transforms, uniforms.binding.varyings[0]
    eye = rgb(transform(transforms.to_eye, load4(attributes, IN_POSITION, source)))
    normal = normalize(turn(transforms.normal_to_eye, load3(attributes, IN_NORMAL, source)))
    if surface.flip_normals:
        normal = -normal
    color = stack(1.0, 1.0, 1.0, 1.0)
    if wanted >> COLOR & 1:
        color = load4(attributes, IN_COLOR, source)
        store4(out, COLOR, column, color)
    if wanted >> EYE & 0b111:
        store3(out, EYE, column, eye)
    if wanted >> NORMAL & 1:
        store3(out, NORMAL, column, normal)
    if wanted >> UV & 1:
        q = w if surface.affine else splat(1.0)  # multiplying by w undoes the division that corrects for perspective
        store3(out, UV, column, stack(load(attributes[IN_UV], source), load(attributes[IN_UV + 1], source), 1.0) * q)
    if wanted >> FOG & 1:
        store(out[FOG], column, fog_visibility(uniforms.lighting.fog, -eye[2]))
    return Point(eye, normal, rgb(color))


@unit
def vertex_shader(
    call: ShaderCall, vertices: VertexRange, attributes: FloatRows, positions: FloatRows, varyings: FloatRows
) -> None:
    """Write the CLIP rows of the positions, and the varyings, of a range of vertices."""
    uniforms = uniforms_of(call)
    surface = uniforms.surface
    lights_vertices = vertices.are_faces or surface.shading == Shading.GOURAUD  # flat shading lights only the faces
    for offset in range(0, vertices.size, LANES):
        source, column = vertices.first + offset, vertices.column + offset
        clip = transform(uniforms.transforms.to_clip, load4(attributes, IN_POSITION, source))
        store4(positions, CLIP, column, clip)
        if not uniforms.binding.varyings[0]:
            continue
        point = write_varyings(uniforms, attributes, source, varyings, column, clip[3])
        if lights_vertices:
            for side in range(2 if surface.two_sided else 1):
                light_side(uniforms, point, varyings[side * SIDE_ROWS :], column)
                point = Point(point.position, -point.normal, point.color)
