"""The lighting equation of fixed-function OpenGL, with a local viewer and a separate specular colour."""

from typing import NamedTuple

from ...compiler.kernel import kernel, large_kernel
from ...compiler.lanes import Lanes, Vec, pack_mask, select, splat, sqrt, stack, vec
from ...compiler.vectors import TINY, dot, maximum, minimum, normalize, power, reflect, saturate
from ..surface import Highlight, Light, Lighting, LightType, Material, Surface
from .uniforms import DrawUniforms


class Point(NamedTuple):
    """A place on a surface that is to be lit, in eye space."""

    position: Vec
    normal: Vec  # of unit length
    color: Vec  # from the mesh; it tints the material


class Incoming(NamedTuple):
    """The light that the diffuse and the specular term get, summed over the lights."""

    diffuse: Vec
    specular: Vec


class Lit(NamedTuple):
    """A lit colour in two parts, since a texture tints only the first."""

    base: Vec
    highlight: Vec


@kernel
def light_reach(light: Light, position: Vec) -> tuple[Vec, Lanes]:
    """The unit vector to the light, and the share of its colour that arrives."""
    reach = splat(1.0)
    if light.type == LightType.DIRECTIONAL:
        return -vec(light.direction), reach
    offset = vec(light.position) - position
    squared = maximum(dot(offset, offset), TINY)
    distance = sqrt(squared)
    to_light = offset * (1.0 / distance)
    if light.fades:
        reach = 1.0 / (light.attenuation[0] + light.attenuation[1] * distance + light.attenuation[2] * squared)
        if light.clamped:
            reach = minimum(reach, 1.0)
    if light.type == LightType.SPOT:
        along = -dot(to_light, vec(light.direction))
        reach = select(along >= light.cos_cutoff, reach * power(along, light.exponent), 0.0)
    return to_light, reach


@kernel
def light_factors(light: Light, surface: Surface, position: Vec, normal: Vec, to_eye: Vec) -> tuple[Lanes, Lanes]:
    """How much one light adds to the diffuse and to the specular term."""
    to_light, reach = light_reach(light, position)
    lambert = dot(normal, to_light)
    diffuse = reach * maximum(lambert, 0.0)
    if surface.highlight == Highlight.NONE or not pack_mask(lambert > 0.0):
        return diffuse, splat(0.0)
    if surface.highlight == Highlight.BLINN:
        alignment = dot(normal, normalize(to_light + to_eye))
    else:
        alignment = dot(reflect(-to_light, normal), to_eye)
    return diffuse, select(lambert > 0.0, reach * power(alignment, surface.material.shininess), 0.0)


@kernel
def no_light() -> Incoming:
    black = stack(0.0, 0.0, 0.0)
    return Incoming(black, black)


@kernel
def add_light(incoming: Incoming, light: Light, diffuse: Lanes, specular: Lanes) -> Incoming:
    color = vec(light.color)
    return Incoming(incoming.diffuse + color * diffuse, incoming.specular + color * specular)


@kernel
def reflected(material: Material, lighting: Lighting, color: Vec, incoming: Incoming) -> Lit:
    """What the material makes of the ambient and the incoming light."""
    scattered = vec(lighting.ambient) * vec(material.ambient) + incoming.diffuse * vec(material.diffuse)
    base = saturate(vec(material.emission) + scattered * color)
    return Lit(base, saturate(incoming.specular * vec(material.specular)))


@large_kernel
def illuminate(uniforms: DrawUniforms, point: Point) -> Lit:
    """The whole equation at one point, with no shadows."""
    to_eye = normalize(-point.position)
    incoming = no_light()
    for index in range(len(uniforms.lights)):
        light = uniforms.lights[index]
        diffuse, specular = light_factors(light, uniforms.surface, point.position, point.normal, to_eye)
        incoming = add_light(incoming, light, diffuse, specular)
    return reflected(uniforms.surface.material, uniforms.lighting, point.color, incoming)


@kernel
def kay_opacity(material: Material, normal: Vec) -> Lanes:
    """Kay's model: near its outline a shell is seen through more material, so it lets less pass."""
    head_on = 1.0 - power(1.0 - abs(normal[2]), material.kay_power)
    return 1.0 - (material.kay_min + (material.kay_max - material.kay_min) * head_on)
