"""The lighting equation of fixed-function OpenGL, with a local viewer and a separate specular colour."""

from ..compiler.kernel import kernel
from ..compiler.lanes import Lanes, Vec, pack_mask, select, splat, sqrt, vec
from ..frame.surface import Highlight, Light, Lighting, LightType, Material, Surface
from .builtins import TINY, dot, maximum, power, reflect, saturate, unit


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
        alignment = dot(normal, unit(to_light + to_eye))
    else:
        alignment = dot(reflect(-to_light, normal), to_eye)
    return diffuse, select(lambert > 0.0, reach * power(alignment, surface.material.shininess), 0.0)


@kernel
def base_color(material: Material, lighting: Lighting, color: Vec, diffuse_light: Vec) -> Vec:
    reflected = vec(lighting.ambient) * vec(material.ambient) + diffuse_light * vec(material.diffuse)
    return saturate(vec(material.emission) + reflected * color)


@kernel
def specular_color(material: Material, specular_light: Vec) -> Vec:
    return saturate(specular_light * vec(material.specular))


@kernel
def kay_opacity(material: Material, normal: Vec) -> Lanes:
    """Kay's model: near its outline a shell is seen through more material, so it lets less pass."""
    head_on = 1.0 - power(1.0 - abs(normal[2]), material.kay_power)
    return 1.0 - (material.kay_min + (material.kay_max - material.kay_min) * head_on)
