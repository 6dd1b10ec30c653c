"""From an item and the scene's settings to the Draw that shows it."""

import dataclasses
import math
import weakref
from collections.abc import Hashable, Sequence
from enum import IntEnum
from typing import NamedTuple, TypeVar

import numpy as np

from cpu_pipeline import Draw, Layer, Material, Mesh, State, Surface, Texture
from cpu_pipeline.classic.frame import DrawList
from cpu_pipeline.classic.mesh import box_corners
from cpu_pipeline.classic.surface import ColorSpace, Combine, Filter, Highlight, Mapping, Projector, Shading, Triple
from cpu_pipeline.commands.samplers import Wrap
from cpu_pipeline.commands.state import Blend, Compare, Cull, Equation, Factor, Polygon
from cpu_pipeline.compiler.arrays import Array

from ..formats.model import BLACK, WHITE, Model, triple
from ..scene import Scene
from ..scene.arrangement import Item
from ..scene.objects import TextureLayer
from ..scene.patterns import STIPPLES
from ..scene.transforms import moved, rotation, scaling, translation, unit
from .color_spaces import in_color_space
from .linear_light import linear_mesh, linear_surface

Value = TypeVar("Value")
Mode = TypeVar("Mode", bound=IntEnum)

BLEND_PRESETS = {
    "over": (Factor.SRC_ALPHA, Factor.ONE_MINUS_SRC_ALPHA),
    "additive": (Factor.SRC_ALPHA, Factor.ONE),
    "multiply": (Factor.DST_COLOR, Factor.ZERO),
    "premultiplied": (Factor.ONE, Factor.ONE_MINUS_SRC_ALPHA),
}
GREY = (0.8, 0.8, 0.8)
MARKS = 127  # a byte of the light mask tells this many see-through objects apart, and their two sides

_mapping_spaces: weakref.WeakKeyDictionary[Model, tuple[Array, Triple]] = weakref.WeakKeyDictionary()
_mean_colored: weakref.WeakKeyDictionary[Mesh, Mesh] = weakref.WeakKeyDictionary()
_uncolored: weakref.WeakKeyDictionary[Mesh, Mesh] = weakref.WeakKeyDictionary()


class ItemDraws(NamedTuple):
    every: tuple[Draw, ...]  # one for each item, in the arrangement's order
    opaque: DrawList
    see_through: tuple[Draw, ...]
    classic: tuple[Draw, ...]  # as `every`, but with the built-in shaders


def mode(kind: type[Mode], name: str) -> Mode:
    """The member that a setting's word names."""
    return kind[name.upper().replace("-", "_")]


def _first(*values: Value | None) -> Value:
    """The first that is given."""
    return next(value for value in values if value is not None)


def item_draws(scene: Scene) -> ItemDraws:
    def compute() -> ItemDraws:
        looks: dict[Hashable, tuple[Surface, State]] = {}  # copies and instances share theirs
        draws = []
        for index, item in enumerate(scene.arrangement.items):
            key = (id(item.settings), id(item.part.material), item.mesh, item.mirrored)
            if key not in looks:
                surface = surface_of(item, scene)
                looks[key] = linear_surface(surface) if scene.is_linear else surface, _state(item, scene, surface)
            surface, state = looks[key]
            if state.blend.enabled and scene.render.shadows in ("volumes", "planar"):
                surface = dataclasses.replace(surface, mask_mark=1 + 2 * (index % MARKS))
            is_flat_list = item.model.canvas and _chosen_shading(item, scene) == Shading.FLAT
            mesh = linear_mesh(item.mesh) if scene.is_linear else item.mesh
            mesh = in_color_space(_with_mean_colors(mesh) if is_flat_list else mesh, surface.color_space)
            draw = Draw(mesh, item.matrix, surface, state, name=item.name)
            if draw.generates_coordinates:
                draw = dataclasses.replace(draw, to_mapping=_mapping_space(item.model)[0] @ item.part.matrix)
            draws.append(draw)
        classic = tuple(draws)
        if scene.has_user_shaders:
            from .user_shaders.draws import dressed_draws

            draws = dressed_draws(scene, classic)
        opaque, see_through = (tuple(draw for draw in draws if draw.state.blend.enabled == on) for on in (False, True))
        return ItemDraws(tuple(draws), DrawList(opaque), see_through, classic)

    settings = (scene.render, scene.blending, scene.depth, scene.show, scene.is_linear)
    return scene.arrangement.remember(
        "draws",
        (*settings, scene.has_user_shaders and (scene.shader.uniforms, scene.ambient, len(scene.lights))),
        compute,
    )


def _with_mean_colors(mesh: Mesh) -> Mesh:
    """Give each triangle the mean of its corners' colours, which is flat shading without light."""
    if mesh not in _mean_colored and (means := mesh.faces(mean_color=True).colors) is not None:
        _mean_colored[mesh] = dataclasses.replace(mesh.unwelded(), colors=means.repeat(3, axis=0))
    return _mean_colored.get(mesh, mesh)


def _mapping_space(model: Model) -> tuple[Array, Triple]:
    """The matrix that fits a model into the unit sphere about its box's centre, and its half extent there."""
    if model not in _mapping_spaces:
        corners = box_corners([part.mesh for part in model.parts], [part.matrix for part in model.parts]).reshape(-1, 3)
        low, high = corners.min(axis=0), corners.max(axis=0)
        reaches = (
            np.linalg.norm(moved(part.matrix, part.mesh.positions) - (low + high) / 2, axis=1).max()
            for part in model.parts
        )
        radius = float(max(reaches)) or 1.0
        extent = tuple(np.maximum((high - low) / 2 / radius, 1e-3).tolist())
        _mapping_spaces[model] = scaling([1 / radius] * 3) @ translation(-(low + high) / 2), extent
    return _mapping_spaces[model]


def _surface_turn(settings: TextureLayer) -> tuple[float, float, float, float]:
    """Make the quaternion that undoes the turn of the intermediate surface."""
    if not settings.mapping_angle:
        return Layer.turn
    half = math.radians(-settings.mapping_angle) / 2
    return *triple(unit(settings.mapping_axis) * math.sin(half)), math.cos(half)


def _extent(model: Model, settings: TextureLayer) -> Triple:
    """Measure how far a model reaches from its centre in mapping space, along the intermediate surface's own axes."""
    to_mapping, extent = _mapping_space(model)
    if not settings.mapping_angle:
        return extent
    to_surface = rotation(settings.mapping_axis, -settings.mapping_angle) @ to_mapping
    reaches = [np.abs(moved(to_surface @ part.matrix, part.mesh.positions)).max(axis=0) for part in model.parts]
    return triple(np.maximum(np.max(reaches, axis=0), 1e-3))


def _layer(settings: TextureLayer, of_file: Layer, texture: Texture | None, item: Item, scene: Scene) -> Layer:
    """The scene file's keys over the model's own."""
    if texture is None or not scene.render.textures:
        return Layer()
    cos = math.cos(math.radians(settings.uv_rotate))
    sin = math.sin(math.radians(settings.uv_rotate))
    (scale_u, scale_v), (offset_u, offset_v) = settings.uv_scale, settings.uv_offset
    rows = np.array([[cos * scale_u, -sin * scale_v, offset_u], [sin * scale_u, cos * scale_v, offset_v]])
    u_row, v_row = map(tuple, (rows @ (of_file.u_row, of_file.v_row, (0, 0, 1))).tolist())
    wrap_u, wrap_v = (mode(Wrap, name) for name in settings.wrap) if settings.wrap else (of_file.wrap_u, of_file.wrap_v)
    filter_name = scene.render.filter or settings.filter
    mapping = mode(Mapping, settings.mapping)
    if mapping == Mapping.UV and item.mesh.uvs is None:
        if texture is of_file.texture:
            return Layer()  # one texel would paint the whole mesh
        mapping = Mapping.SPHERICAL  # the user asked for a texture, and the mesh has no coordinates for it
    west, south, east, north = settings.sector
    return Layer(
        texture=texture,
        filtering=mode(Filter, filter_name) if filter_name else of_file.filtering,
        wrap_u=wrap_u,
        wrap_v=wrap_v,
        combine=mode(Combine, settings.combine),
        mapping=mapping,
        projector=mode(Projector, settings.projector),
        extent=WHITE if mapping == Mapping.UV else _extent(item.model, settings),
        turn=_surface_turn(settings),
        sector=(0.5 + west / 360, 0.5 + south / 180, 0.5 + east / 360, 0.5 + north / 180),
        u_row=u_row,
        v_row=v_row,
    )


def _material(item: Item, textured: bool) -> Material:
    given, of_file = item.settings.material, item.part.material
    diffuse = _first(given.diffuse, of_file.diffuse, WHITE if textured or item.mesh.colors is not None else GREY)
    kay = given.kay and {"kay": True, "kay_min": given.kay.min, "kay_max": given.kay.max, "kay_power": given.kay.power}
    return Material(
        ambient=_first(given.ambient, of_file.ambient, diffuse),
        diffuse=diffuse,
        specular=_first(given.specular, of_file.specular),
        emission=_first(given.emission, of_file.emission),
        shininess=_first(given.shininess, of_file.shininess),
        opacity=_first(given.opacity, of_file.opacity),
        reflectivity=_first(given.reflectivity, float(bool(given.environment))),
        **(kay or {}),  # type: ignore[arg-type]
    )


def _chosen_shading(item: Item, scene: Scene) -> Shading:
    of_file = "unlit" if item.part.material.unlit else None
    return mode(Shading, item.settings.material.shading or of_file or scene.render.shading)


def _with_glow(surface: Surface, item: Item, scene: Scene) -> Surface:
    """Move the emission out of the lighting equation wherever a texture must not tint it.

    That is for a model's own emission, and for any with a map. A scene file's plain `emission` is OpenGL's.
    """
    given, of_file = item.settings.material, item.part.material
    image = scene.arrangement.textures.get(given.emission_map or "", of_file.emission_layer.texture)
    is_plain = surface.base.texture is None and item.mesh.normals is not None
    if _chosen_shading(item, scene) == Shading.UNLIT or (image is None and (is_plain or given.emission is not None)):
        return surface
    glow = _first(given.emission, WHITE if given.emission_map else of_file.emission)
    glow_map = _layer(
        given, of_file.emission_layer if of_file.emission_layer.texture else of_file.layer, image, item, scene
    )
    if image and not glow_map.texture:  # without its map, the whole surface would glow
        glow = BLACK
    material = dataclasses.replace(surface.material, emission=BLACK)
    return dataclasses.replace(surface, material=material, glow=glow, glow_map=glow_map if any(glow) else Layer())


def _shading(item: Item, scene: Scene) -> Shading:
    shading = _chosen_shading(item, scene)
    if item.mesh.normals is None or item.model.canvas:  # a triangle list's colours are final
        return Shading.UNLIT
    return Shading.GOURAUD if shading == Shading.FLAT and item.mesh.corners < 3 else shading


def _cull(item: Item, scene: Scene) -> Cull:
    given = item.settings.material.double_sided
    if item.part.doubled and not given and scene.render.cull in ("none", "back"):
        return Cull.BACK  # its double shows in its place
    spared = _first(given, item.part.material.double_sided)
    return Cull.NONE if spared and scene.render.cull == "back" else mode(Cull, scene.render.cull)


def _alpha_cutoff(item: Item) -> float | None:
    of_file = item.part.material
    return (
        _first(item.settings.material.alpha_cutoff, of_file.alpha_cutoff)
        if of_file.alpha == "mask"
        else item.settings.material.alpha_cutoff
    )


def surface_of(item: Item, scene: Scene) -> Surface:
    given, of_file, render = item.settings.material, item.part.material, scene.render
    textures, shading = scene.arrangement.textures, _shading(item, scene)
    base = _layer(given, of_file.layer, textures.get(given.texture or "", of_file.layer.texture), item, scene)
    second = given.second or TextureLayer()
    height = textures.get(given.bump or "") if shading == Shading.PHONG else None
    panorama = textures.get(given.environment or "") if render.textures else None
    material = _material(item, base.texture is not None)
    cutoff = _alpha_cutoff(item)
    stipple = STIPPLES[given.stipple] if isinstance(given.stipple, str) else given.stipple
    normals_follow_winding = shading == Shading.FLAT or item.mesh is not item.part.mesh  # made, or turned
    mixes_colors = item.mesh.colors is not None and shading != Shading.FLAT
    surface = Surface(
        shading=shading,
        material=material,
        highlight=mode(Highlight, render.specular) if any(material.specular) else Highlight.NONE,
        two_sided=render.two_sided and _cull(item, scene) != Cull.BACK,
        flip_normals=normals_follow_winding and render.front_face == "cw",
        flat_mean_color=render.flat_color == "mean",
        color_space=mode(ColorSpace, given.color_space or render.color_space) if mixes_colors else ColorSpace.RGB,
        receives_shadows=item.settings.receive_shadows and render.shadows != "none",
        base=base,
        second=_layer(second, Layer(), textures.get(second.texture or ""), item, scene),
        environment=Layer(panorama, wrap_v=Wrap.CLAMP),
        bump=_layer(given, of_file.layer, height and height.slopes, item, scene),
        bump_strength=given.bump_strength,
        affine=(given.interpolation or render.interpolation) == "affine",
        alpha_compare=mode(Compare, scene.blending.alpha_test) if cutoff is None else Compare.GEQUAL,
        alpha_reference=_first(cutoff, scene.blending.alpha_threshold),
        premultiply=(given.blend or scene.blending.preset) == "premultiplied"
        and _is_blended(item, scene, material, base),
        dash=_first(given.dash, render.dash),
        dash_repeat=_first(given.dash_repeat, render.dash_repeat),
        stippled=stipple is not None,
        stipple=stipple or Surface.stipple,
    )
    return _with_glow(surface, item, scene)


def _is_blended(item: Item, scene: Scene, material: Material, base: Layer) -> bool:
    given = item.settings.material
    if not scene.render.blend or given.blend or given.kay:
        return scene.render.blend
    if _alpha_cutoff(item) is not None or item.part.material.alpha == "opaque":
        return given.opacity is not None and given.opacity < 1
    textures = [base.texture] if base.combine != Combine.DECAL else []
    if given.second and given.second.combine != "decal" and scene.render.textures:
        textures.append(scene.arrangement.textures.get(given.second.texture or ""))
    return material.opacity < 1 or item.mesh.has_alpha or any(texture and texture.has_alpha for texture in textures)


def _blend(item: Item, scene: Scene) -> Blend:
    if preset := item.settings.material.blend:
        return Blend(True, *BLEND_PRESETS[preset])
    settings = scene.blending
    source, destination = BLEND_PRESETS[settings.preset]
    source = mode(Factor, settings.source) if settings.source else source
    destination = mode(Factor, settings.destination) if settings.destination else destination
    return Blend(True, source, destination, mode(Equation, settings.equation), settings.constant)


def _state(item: Item, scene: Scene, surface: Surface) -> State:
    given, render = item.settings.material, scene.render
    blended = _is_blended(item, scene, surface.material, surface.base)
    factor, units = scene.show.offset if scene.show.wireframe else (0.0, 0.0)
    return State(
        cull=_cull(item, scene),
        clockwise_front=(render.front_face == "cw") != item.mirrored,  # a mirror image is wound the other way
        polygon=mode(Polygon, given.polygon or render.polygon),
        point_size=_first(given.point_size, render.point_size),
        line_width=_first(given.line_width, render.line_width),
        depth_compare=mode(Compare, scene.depth.compare),
        depth_write=scene.depth.write and not blended,
        offset_factor=factor,
        offset_units=units,
        blend=_blend(item, scene) if blended else Blend(),
    )


def plain_surface(color: Sequence[float] = WHITE, opacity: float = 1.0) -> Surface:
    """An unlit surface in one colour."""
    return Surface(
        Shading.UNLIT,
        Material(diffuse=(color[0], color[1], color[2]), opacity=opacity),
        Highlight.NONE,
        two_sided=False,
    )


def uncolored(mesh: Mesh) -> Mesh:
    """The mesh without its vertex colours, which would tint a draw that is meant to be in one colour."""
    if mesh.colors is not None and mesh not in _uncolored:
        _uncolored[mesh] = dataclasses.replace(mesh, colors=None)
    return _uncolored.get(mesh, mesh)


def coverage_surface(surface: Surface) -> Surface:
    """The surface for a draw that writes no colour. Only what decides which pixels are covered is kept."""
    if surface.shaders:
        return dataclasses.replace(
            plain_surface(), shaders=surface.shaders if surface.shaders.decides_coverage else surface.shaders.painted
        )
    if surface.alpha_compare == Compare.ALWAYS:
        kept = {name: getattr(surface, name) for name in ("dash", "dash_repeat", "stippled", "stipple")}
        return dataclasses.replace(plain_surface(), **kept)
    return dataclasses.replace(
        surface,
        shading=Shading.UNLIT,
        receives_shadows=False,
        environment=Layer(),
        bump=Layer(),
        glow=BLACK,
        glow_map=Layer(),
    )
