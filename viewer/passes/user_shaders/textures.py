"""The textures that a user's shaders sample."""

import dataclasses
import functools
import typing
import weakref
from collections.abc import Mapping

import numpy as np

from cpu_pipeline import Layer, Surface, Texture
from cpu_pipeline.classic.mesh import unit_rows
from cpu_pipeline.classic.texture import CubeTexture, Filter
from cpu_pipeline.commands import Sampler
from cpu_pipeline.commands.samplers import Wrap
from cpu_pipeline.glsl.interface.uniforms import Uniform

from ...errors import RastertwinError
from ...formats.limits import FormatError
from ...formats.model import FileMaterial, MapName
from ...formats.volumes import Volume
from ...scene import Scene
from ...scene.shader_warnings import wants_test_picture
from ...scene.stand_ins import stand_in
from ...scene.uniforms import SAMPLER_KEYS, sampler_table
from ...user_shaders.conventions import quantity_of

WHITE, BLACK, LEVEL = (255, 255, 255, 255), (0, 0, 0, 255), (128, 128, 255, 255)
LARGEST_FACE = 1024  # of a cube that is made from a panorama
FILTERS = {"nearest": Filter.NEAREST, "bilinear": Filter.BILINEAR, "trilinear": Filter.TRILINEAR}
WRAPS = {"repeat": Wrap.REPEAT, "clamp": Wrap.CLAMP, "mirror": Wrap.MIRROR}
# LearnOpenGL's materials have either colours or textures under these names.
COLOR_MAPS = {"diffuse": "base map", "specular": "specular map"}

NEEDED = {
    "sampler2D": "an image's name",
    "samplerCube": "a panorama's name, or six square images of one size",
    "sampler3D": "the name of a volume's file",
}
TEST_PICTURES = {"sampler2D": "test-picture", "samplerCube": "sky", "sampler3D": "color-noise-volume"}

_flipped_textures: weakref.WeakKeyDictionary[Texture, Texture] = weakref.WeakKeyDictionary()
_cubes: weakref.WeakKeyDictionary[Texture, dict[tuple[int, ...], CubeTexture]] = weakref.WeakKeyDictionary()


@functools.cache
def one_texel(color: tuple[int, ...]) -> Texture:
    return Texture(np.array([[color]], np.uint8))


def sampler_for(
    uniform: Uniform, given: object, surface: Surface, of_file: FileMaterial, scene: Scene, *, is_on_quad: bool
) -> Sampler | None:
    """Choose what a sampler reads: what the scene gives it, or else what its name stands for, or else a stand-in.

    None leaves it to the pass, which has the shadows.
    """
    quantity, kind = quantity_of(uniform.name)[0] or "", uniform.type.name
    if kind not in NEEDED or quantity == "light mask":
        if given is None:
            return None
        raise RastertwinError(
            f"shader.uniforms.{uniform.name}: it is {kind}, "
            "and a scene has images only for a sampler2D, a samplerCube or a sampler3D"
        )
    if quantity == "panorama" and kind == "sampler2D" and given is None:
        return scene.arrangement.panorama.sampler
    table = sampler_table(given)
    if not table.get("texture") and wants_test_picture(uniform, is_on_quad):
        table = {"stand_in": TEST_PICTURES[kind], **table}
    elif given is None and kind == "sampler3D":
        return None
    layer = _layer_of(COLOR_MAPS.get(quantity, quantity), surface, of_file, uniform.name)
    is_srgb = scene.is_linear and quantity in ("base map", "diffuse", "glow map", "environment")
    is_srgb = is_srgb or uniform.name.startswith("rt_linear_")
    if is_srgb and layer.texture and not layer.texture.is_srgb:
        layer = dataclasses.replace(layer, texture=layer.texture.as_srgb)
    try:
        return _sampler(table, layer, scene.arrangement.textures, kind, is_srgb=bool(table.get("srgb", is_srgb)))
    except (KeyError, ValueError):
        raise RastertwinError(
            f"shader.uniforms.{uniform.name}: it is {kind}, and needs {NEEDED[kind]}; or a table of that "
            f"`texture` with a `filter` ({', '.join(FILTERS)}) and a `wrap` ({', '.join(WRAPS)})"
        ) from None


def _sampler(
    table: Mapping[str, object], layer: Layer, images: Mapping[str, Texture], kind: str, *, is_srgb: bool
) -> Sampler:
    """Follow a user's table. What it leaves out comes from the material's layer."""
    names = table.get("texture")
    if names or "stand_in" in table:
        listed = [images[str(name)] for name in (names if isinstance(names, list) else [names]) if name]
        textures = listed or [stand_in(str(table["stand_in"]))]
        layer = Layer(filtering=Filter.TRILINEAR)
        if kind != "sampler3D":
            textures = [_flipped(each) for each in textures] if table.get("flip") else textures
            textures = [each.as_srgb for each in textures] if is_srgb else textures
    else:
        textures = [layer.texture or one_texel(BLACK)]
    is_volume = [isinstance(each, Volume) for each in textures] == [True]
    counts = (1, 6) if kind == "samplerCube" else (1,)
    if len(textures) not in counts or table.keys() - SAMPLER_KEYS or is_volume != (kind == "sampler3D"):
        raise ValueError
    filtering = FILTERS[str(table["filter"])] if "filter" in table else min(layer.filtering, Filter.TRILINEAR)
    if kind == "samplerCube":
        return _cube(textures).sampler(filtering, Wrap.CLAMP, Wrap.CLAMP)
    wrap_u, wrap_v = [WRAPS[str(table["wrap"])]] * 2 if "wrap" in table else (layer.wrap_u, layer.wrap_v)
    sampler = textures[0].sampler(filtering, wrap_u, wrap_v)
    return dataclasses.replace(sampler, wrap=(wrap_u, wrap_v, wrap_u)) if is_volume else sampler


def _flipped(texture: Texture) -> Texture:
    if texture not in _flipped_textures:
        _flipped_textures[texture] = Texture(texture.texels[::-1].copy())
    return _flipped_textures[texture]


def _layer_of(quantity: str, surface: Surface, of_file: FileMaterial, sampler: str) -> Layer:
    """Find a material's map. One that it lacks is a single texel that changes nothing."""
    name = quantity.removesuffix(" map")
    layer = {"base": surface.base, "glow": surface.glow_map, "environment": surface.environment}.get(name, Layer())
    if name == "normal" and surface.bump.texture:
        layer = Layer(_normal_map(surface.bump.texture, surface.bump_strength), surface.bump.filtering)
    elif not layer.texture and (extra := of_file.maps.get(typing.cast(MapName, name))):
        try:
            layer = extra.layer
        except FormatError as error:
            raise RastertwinError(f"the model's {quantity}: {error}") from None
    if layer.texture or not quantity.endswith(" map"):
        return layer
    if sampler in ("metallicMap", "roughnessMap"):  # LearnOpenGL multiplies these by no number of the material's
        level = round(255 * min(max(of_file.metallic if name == "metalness" else of_file.roughness, 0), 1))
        return Layer(one_texel((level, level, level, 255)), Filter.NEAREST)
    return Layer(one_texel(LEVEL if name == "normal" else WHITE), Filter.NEAREST)


@functools.lru_cache(maxsize=4)
def _normal_map(slopes: Texture, strength: float) -> Texture:
    leaning = (128.0 - slopes.texels[..., :2]) / 127 * strength
    normals = unit_rows(np.dstack([leaning, np.ones(leaning.shape[:2])]))
    return Texture(np.dstack([np.rint(127.5 + 127.5 * normals), slopes.texels[..., 3]]).astype(np.uint8))


def _cube(textures: list[Texture]) -> CubeTexture:
    """Make a cube of six images or of a panorama. In a cube, OpenGL has each face's top row first."""
    known, key = _cubes.setdefault(textures[0], {}), tuple(map(id, textures))
    if key not in known:
        faces = [Texture(each.texels[::-1]) for each in textures] if len(textures) == 6 else _faces_of(textures[0])
        known.clear()
        known[key] = CubeTexture([face.as_srgb for face in faces] if textures[0].is_srgb else faces)
    return known[key]


def _faces_of(panorama: Texture) -> list[Texture]:
    height, width = panorama.texels.shape[:2]
    side = min(max(width // 4, 1), LARGEST_FACE)
    t, s = (2 * np.indices((side, side)) + 1) / side - 1
    one = np.ones_like(s)
    faces = []
    for x, y, z in ((one, -t, -s), (-one, -t, s), (s, one, t), (s, -one, -t), (s, -t, one), (-s, -t, -one)):
        u, v = 0.5 + np.arctan2(x, z) / (2 * np.pi), 0.5 + np.arctan2(y, np.hypot(x, z)) / np.pi
        faces.append(
            Texture(panorama.texels[(v * height).astype(int).clip(0, height - 1), (u * width).astype(int) % width])
        )
    return faces
