"""The fragment shader: from the interpolated varyings to a colour and an alpha."""

from typing import NamedTuple

from ...commands.state import Compare
from ...compiler.arrays import Array
from ...compiler.kernel import kernel, unit
from ...compiler.lanes import FloatLanes, Lanes, Vec, Vec3, load, splat, stack, vec
from ...compiler.records import Records
from ...compiler.vectors import load3, load4, mix, normalize, rgb, rgba, saturate, store4
from ...stages.depth_stencil import passes
from ...stages.shaders import OUT_COLOR, SIDE, Block, ShaderCall
from ...texturing.derivatives import ddx, ddy
from ..surface import Filter, Fog, FogMode, Mapping, Shading
from .color import to_rgb
from .exact_area import exact_area_color
from .fog import fog_visibility
from .lighting import Lit, Point, kay_opacity
from .models import lit_at_vertices, phong
from .texture import bumped_normal, combine, environment_footprint, layer_color, layer_footprint
from .uniforms import DrawUniforms, Images, images_of, uniforms_of
from .varyings import COLOR, EYE, FOG, NORMAL


class Normals(NamedTuple):
    outward: Vec  # the mesh's own
    shading: Vec  # turned to the side that is seen, and bumped


class Shaded(NamedTuple):
    """A surface's colour before the fog."""

    base: Vec3
    highlight: Vec3
    alpha: FloatLanes
    normal: Vec3  # the one that was lit


@kernel
def vertex_tint(uniforms: DrawUniforms, varyings: Array) -> Vec:
    """The mesh's own colour and alpha, or white."""
    if not uniforms.binding.varyings[0] >> COLOR & 1:
        return stack(1.0, 1.0, 1.0, 1.0)
    tint = load4(varyings, COLOR, 0)
    return rgba(to_rgb(uniforms.surface.color_space, rgb(tint)), tint[3])


@kernel
def normals_of(uniforms: DrawUniforms, images: Images, varyings: Array) -> Normals:
    surface, rules = uniforms.surface, uniforms.setup.rules
    outward = normal = stack(0.0, 0.0, 1.0)
    if uniforms.binding.varyings[0] >> NORMAL & 1:
        outward = normalize(load3(varyings, NORMAL, 0))  # interpolation has shortened it
        normal = outward * load(varyings[SIDE], 0) if surface.two_sided else outward
    if surface.bump.texture:
        position = load3(varyings, EYE, 0)
        at = layer_footprint(uniforms, surface.bump, varyings, outward)
        slopes = layer_color(images, surface.bump, rules, surface.bump.mapping != Mapping.UV, at)
        normal = bumped_normal(normal, ddx(position, rules), ddy(position, rules), at, slopes, surface.bump_strength)
    return Normals(outward, normal)


@kernel
def lit_color(uniforms: DrawUniforms, images: Images, block: Block, point: Point, viewer: Vec) -> Lit:
    """The colour that the draw's shading model gives."""
    shading, black = uniforms.surface.shading, stack(0.0, 0.0, 0.0)
    if shading == Shading.PHONG:
        return phong(uniforms, images, block, point, viewer)
    if shading == Shading.UNLIT:
        return Lit(saturate(vec(uniforms.surface.material.diffuse) * point.color), black)
    if shading == Shading.NORMALS:
        return Lit(point.normal * 0.5 + 0.5, black)
    return lit_at_vertices(uniforms, images, block, point.color)


@kernel
def glow_color(uniforms: DrawUniforms, images: Images, varyings: Array, normal: Vec) -> Vec:
    """The light that the surface gives off itself, which its other textures do not tint."""
    layer, glow = uniforms.surface.glow_map, vec(uniforms.surface.glow)
    if layer.texture:
        at = layer_footprint(uniforms, layer, varyings, normal)
        glow = glow * rgb(layer_color(images, layer, uniforms.setup.rules, layer.mapping != Mapping.UV, at))
    return glow


@kernel
def surface_color(uniforms: DrawUniforms, images: Images, block: Block, viewer: Vec) -> Shaded:
    """Light and texture a surface. The viewer is at the origin, unless a ray has been mirrored or bent."""
    surface, rules, varyings = uniforms.surface, uniforms.setup.rules, block.varyings
    material, tint = surface.material, vertex_tint(uniforms, varyings)
    outward, normal = normals_of(uniforms, images, varyings)
    lit = lit_color(uniforms, images, block, Point(load3(varyings, EYE, 0), normal, rgb(tint)), viewer)
    opacity = kay_opacity(material, normal) if material.kay else splat(material.opacity)

    color = rgba(lit.base, tint[3] * opacity)
    for layer in (surface.base, surface.second):
        if layer.texture:
            at = layer_footprint(uniforms, layer, varyings, outward)
            if layer.filtering == Filter.EXACT_AREA and uniforms.binding.wants_weights:
                texel = exact_area_color(uniforms, images, layer, block, at)
            else:
                texel = layer_color(images, layer, rules, layer.mapping != Mapping.UV, at)
            color = combine(layer.combine, color, texel)
    base = rgb(color)
    if surface.environment.texture:
        at = environment_footprint(uniforms.lighting, rules, load3(varyings, EYE, 0) - viewer, normal)
        mirrored = layer_color(images, surface.environment, rules, True, at)
        base = mix(base, rgb(mirrored), material.reflectivity)
    if surface.glows:
        base = base + glow_color(uniforms, images, varyings, outward)
    return Shaded(base, lit.highlight, saturate(color[3]), normal)


@kernel
def fog_at_fragment(fog: Fog, varyings: Array) -> Lanes:
    """The share of the surface's own colour that the fog leaves."""
    return load(varyings[FOG], 0) if fog.per_vertex else fog_visibility(fog, -load(varyings[EYE + 2], 0))


@unit
def fragment_shader(call: ShaderCall, blocks: Records[Block]) -> None:
    """Write the OUT_COLOR rows of each block, and discard what fails the alpha test."""
    uniforms, images = uniforms_of(call), images_of(call.environment)
    surface, fog = uniforms.surface, uniforms.lighting.fog
    for index in range(len(blocks)):
        block = blocks[index]
        shaded = surface_color(uniforms, images, block, stack(0.0, 0.0, 0.0))
        color = saturate(shaded.base + shaded.highlight)
        if fog.mode != FogMode.OFF:
            color = mix(vec(fog.color), color, fog_at_fragment(fog, block.varyings))
        if surface.premultiply:
            color = color * shaded.alpha
        store4(block.varyings, OUT_COLOR, 0, rgba(color, shaded.alpha))
        if surface.alpha_compare != Compare.ALWAYS:
            block.mask &= passes(surface.alpha_compare, shaded.alpha, splat(surface.alpha_reference))
