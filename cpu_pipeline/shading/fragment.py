"""The fragment shader."""

from typing import Any, NamedTuple

from ..compiler.kernel import kernel, large_kernel
from ..compiler.lanes import Array, Lanes, Vec, load, pack_mask, select, splat, stack, store, vec
from ..frame.rules import Rules
from ..frame.surface import ColorSpace, Fog, FogMode, Highlight, Mapping, Shading, Surface, Transforms
from ..stages.layout import (
    COLOR,
    EYE,
    FACTORS,
    FOG,
    LIT,
    NORMAL,
    SEEN_COLOR,
    SEEN_FOG,
    SEEN_LIGHTS,
    SEEN_NORMAL,
    SEEN_UV,
    SIDE,
    SPECULAR,
    UV,
    Images,
    Uniforms,
)
from .builtins import ddx, ddy, load3, load4, minimum, mix, rgb, rgba, saturate, store3, store4, unit
from .color import to_rgb
from .fog import fog_visibility
from .lighting import base_color, kay_opacity, light_factors, specular_color
from .shadow import light_share
from .texture import Footprint, bumped_normal, combine, environment_footprint, layer_color, layer_footprint


class Shaded(NamedTuple):
    base: Vec
    highlight: Vec
    alpha: Lanes
    outward: Vec  # the mesh's normal
    normal: Vec  # the one that was lit


@kernel
def light_fragment(
    uniforms: Uniforms, surface: Surface, images: Images, varyings: Array, normal: Vec, color: Vec, pixel: int,
    viewer: Vec,
) -> tuple[Vec, Vec]:  # fmt: skip
    """The base and the specular colour."""
    setup, position = uniforms.setup[0], load3(varyings, EYE, 0)
    per_pixel = surface.shading == Shading.PHONG
    recolored = surface.color_space != ColorSpace.RGB
    if not (per_pixel or recolored or surface.receives_shadows or setup.records):
        return load3(varyings, LIT, 0), load3(varyings, SPECULAR, 0)

    to_eye = position if surface.highlight == Highlight.NONE else unit(viewer - position)  # only highlights need it
    diffuse_light = specular_light = stack(0.0, 0.0, 0.0)
    least_share = splat(1.0)
    for index in range(setup.light_count):
        light = uniforms.lights[index]
        if per_pixel:
            diffuse, specular = light_factors(light, surface, position, normal, to_eye)
        else:
            diffuse = load(varyings[FACTORS + 2 * index], 0)
            specular = load(varyings[FACTORS + 2 * index + 1], 0)
        share = splat(1.0)
        if surface.receives_shadows and pack_mask(diffuse > 0.0):
            back = load(varyings[SIDE], 0) < 0.0
            share = select(diffuse > 0.0, light_share(light, index, surface, setup, images, position, back, pixel), 1.0)
            diffuse = diffuse * share
            specular = specular * share
            least_share = minimum(least_share, share)
        if setup.records:
            store3(varyings, SEEN_LIGHTS + 3 * index, 0, stack(diffuse, specular, share))
        diffuse_light = diffuse_light + vec(light.color) * diffuse
        specular_light = specular_light + vec(light.color) * specular
    base = base_color(surface.material, setup.lighting, color, diffuse_light)
    highlight = specular_color(surface.material, specular_light)
    if per_pixel or recolored:
        return base, highlight

    # Colours lit at the vertices were clamped there. Outside shadow they stand; inside they can only get darker.
    shadowed = least_share < 0.999
    lit_base, lit_highlight = load3(varyings, LIT, 0), load3(varyings, SPECULAR, 0)
    base = select(shadowed, minimum(base, lit_base), lit_base)
    return base, select(shadowed, minimum(highlight, lit_highlight), lit_highlight)


@kernel
def mesh_footprint(surface: Surface, rules: Rules, varyings: Array) -> Footprint:
    uv = stack(load(varyings[UV], 0), load(varyings[UV + 1], 0))
    if surface.affine:
        uv = uv / load(varyings[UV + 2], 0)
    return Footprint(uv, ddx(uv, rules), ddy(uv, rules))


@kernel
def fogged(fog: Fog, varyings: Array, color: Vec) -> Vec:
    if fog.mode == FogMode.OFF:
        return color
    visibility: Lanes = load(varyings[FOG], 0) if fog.per_vertex else fog_visibility(fog, -load(varyings[EYE + 2], 0))
    store(varyings[SEEN_FOG], 0, visibility)
    return mix(vec(fog.color), color, visibility)


@large_kernel
def record(
    surface: Surface, transforms: Transforms, rules: Rules, varyings: Array, outward: Vec, normal: Vec, color: Vec
) -> None:
    at = layer_footprint(
        surface.base, transforms, rules, mesh_footprint(surface, rules, varyings), load3(varyings, EYE, 0), outward
    )
    store(varyings[SEEN_UV], 0, at.uv[0])
    store(varyings[SEEN_UV + 1], 0, at.uv[1])
    store3(varyings, SEEN_NORMAL, 0, normal)
    store4(varyings, SEEN_COLOR, 0, color)


@kernel
def surface_color(uniforms: Uniforms, draw: int, images: Images, varyings: Array, pixel: int, viewer: Vec) -> Shaded:
    """Lit and textured, for a viewer who is at the origin unless a ray has been mirrored or bent."""
    setup, transforms, binding = uniforms.setup[0], uniforms.transforms[draw], uniforms.bindings[draw]
    surface: Any = uniforms.surfaces[draw]
    material, rules, position = surface.material, setup.rules, load3(varyings, EYE, 0)

    tint = stack(1.0, 1.0, 1.0, 1.0)
    if binding.has_colors:
        tint = load4(varyings, COLOR, 0)
        tint = rgba(to_rgb(surface.color_space, rgb(tint)), tint[3])
    outward = normal = stack(0.0, 0.0, 1.0)
    if binding.varyings >> NORMAL & 1:
        outward = unit(load3(varyings, NORMAL, 0))
        normal = outward * load(varyings[SIDE], 0) if surface.two_sided else outward
    if surface.bump.texture:
        at = layer_footprint(
            surface.bump, transforms, rules, mesh_footprint(surface, rules, varyings), position, outward
        )
        slopes = layer_color(images.texels, surface.bump, setup.rules, surface.bump.mapping != Mapping.UV, at)
        normal = bumped_normal(normal, ddx(position, rules), ddy(position, rules), at, slopes, surface.bump_strength)

    base = saturate(vec(material.diffuse) * rgb(tint))
    highlight = stack(0.0, 0.0, 0.0)
    if surface.shading == Shading.NORMALS:
        base = normal * 0.5 + 0.5
    elif surface.shading != Shading.UNLIT:
        base, highlight = light_fragment(uniforms, surface, images, varyings, normal, rgb(tint), pixel, viewer)
    color = rgba(base, tint[3] * (kay_opacity(material, normal) if material.kay else splat(material.opacity)))

    for layer in (surface.base, surface.second):
        if layer.texture:
            at = layer_footprint(layer, transforms, rules, mesh_footprint(surface, rules, varyings), position, outward)
            texel = layer_color(images.texels, layer, setup.rules, layer.mapping != Mapping.UV, at)
            color = combine(layer.combine, color, texel)
    base, alpha = rgb(color), saturate(color[3])
    if surface.environment.texture:
        at = environment_footprint(setup.lighting, rules, position - viewer, normal)
        mirrored = layer_color(images.texels, surface.environment, setup.rules, True, at)
        base = mix(base, rgb(mirrored), material.reflectivity)
    return Shaded(base, highlight, alpha, outward, normal)


@kernel
def shade_fragments(uniforms: Uniforms, draw: int, images: Images, varyings: Array, pixel: int) -> Vec:
    """The colour and alpha of a block of fragments, from their interpolated varyings."""
    setup, surface = uniforms.setup[0], uniforms.surfaces[draw]
    shaded = surface_color(uniforms, draw, images, varyings, pixel, stack(0.0, 0.0, 0.0))
    result = fogged(setup.lighting.fog, varyings, saturate(shaded.base + shaded.highlight))
    color = rgba(result * shaded.alpha if surface.premultiply else result, shaded.alpha)
    if setup.records:
        record(surface, uniforms.transforms[draw], setup.rules, varyings, shaded.outward, shaded.normal, color)
    return color
