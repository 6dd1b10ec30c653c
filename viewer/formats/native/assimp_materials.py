"""From the properties that Assimp gives a material to a FileMaterial."""

import dataclasses
import functools
import math
from typing import Any
from urllib.parse import unquote

import numpy as np

from cpu_pipeline import Layer, Texture
from cpu_pipeline.classic.surface import Triple
from cpu_pipeline.commands.samplers import Wrap

from ..images import masked
from ..model import (
    BLACK,
    LARGEST_COORDINATE,
    WHITE,
    ExtraMap,
    FileMaterial,
    MapName,
    Reading,
    meant_ambient,
    meant_diffuse,
    triple,
)
from .fbx_media import bare_name

Properties = dict[str, Any]  # numbers, lists and text, by Assimp's names

# Assimp's numbers for the kinds of texture. Where there are two, the second is for physically based materials.
COLOR_MAPS, EMISSION_MAPS, OPACITY_MAPS = (1, 12), (4, 14), (8,)
EXTRA_MAPS: dict[MapName, tuple[int, ...]] = {
    "normal": (6, 13),
    "specular": (2,),
    "height": (5,),
    "metalness": (15,),
    "roughness": (16,),
    "occlusion": (10, 17),
}
_WRAPS = {1: Wrap.CLAMP, 2: Wrap.MIRROR, 3: Wrap.CLAMP}
LEAST_SHININESS = 4  # exporters that mean no highlight often write a bright colour with an exponent near 0


def _numbers(properties: Properties, key: str, count: int) -> list[float] | None:
    values = np.atleast_1d(properties.get(key, []))[:count]
    is_sound = values.dtype.kind in "fi" and len(values) == count and (np.abs(values) < LARGEST_COORDINATE).all()
    return values.tolist() if is_sound else None


def _number(properties: Properties, key: str, default: float) -> float:
    return (_numbers(properties, key, 1) or [default])[0]


def _color(properties: Properties, key: str) -> Triple | None:
    values = _numbers(properties, key, 3)
    return triple(values) if values else None


def _texture_name(properties: Properties, kinds: tuple[int, ...]) -> str | None:
    return next((name for kind in kinds for name in properties.get("TEXTURES", {}).get(kind, []) if name), None)


def _addressing(properties: Properties) -> Layer:
    """Read the wrap modes and the UV transform, of which Assimp's binding gives one set for all maps."""
    offset_u, offset_v, scale_u, scale_v, angle = _numbers(properties, "UVTRANSFORM_BASE", 5) or (0, 0, 1, 1, 0)
    cos, sin = math.cos(angle), math.sin(angle)
    return Layer(
        wrap_u=_WRAPS.get(int(_number(properties, "MAPPINGMODE_U_BASE", 0)), Wrap.REPEAT),
        wrap_v=_WRAPS.get(int(_number(properties, "MAPPINGMODE_V_BASE", 0)), Wrap.REPEAT),
        # The turn is about the middle of the image.
        u_row=(cos * scale_u, -sin * scale_v, offset_u + (1 - cos + sin) / 2),
        v_row=(sin * scale_u, cos * scale_v, offset_v + (1 - cos - sin) / 2),
    )


class AssimpMaterials:
    def __init__(self, reading: Reading, embedded: dict[str, bytes]) -> None:
        self._reading, self._embedded = reading, embedded
        self._texture = functools.cache(self._load)
        self._masked = functools.cache(masked)

    def material(self, properties: Properties) -> FileMaterial:
        if properties.get("NAME") in ("DefaultMaterial", "%%%DEFAULT"):  # Assimp's own, in a dark grey
            return FileMaterial()
        layer, emission_layer = self._layer(properties, COLOR_MAPS), self._layer(properties, EMISSION_MAPS)
        textured = layer.texture is not None
        if (mask := self._layer(properties, OPACITY_MAPS)).texture:
            layer = dataclasses.replace(mask, texture=self._masked(layer.texture, mask.texture))
        emission = _color(properties, "COLOR_EMISSIVE") or BLACK
        if _texture_name(properties, EMISSION_MAPS):
            emission = WHITE if emission_layer.texture else BLACK

        # In these formats a map takes the place of its colour. The ambient one is mostly a stock grey.
        diffuse = None if textured else _color(properties, "COLOR_DIFFUSE")
        ambient = meant_ambient(_color(properties, "COLOR_AMBIENT"))
        specular = _color(properties, "COLOR_SPECULAR") or BLACK
        shininess = _number(properties, "SHININESS", 0)
        strength = min(_number(properties, "SHININESS_STRENGTH", 1), 1) * (shininess >= LEAST_SHININESS)
        opacity = min(_number(properties, "OPACITY", 1), 1)
        return FileMaterial(
            ambient=None if textured or (ambient and min(ambient) == max(ambient)) else ambient,
            diffuse=meant_diffuse(diffuse, specular),
            specular=triple(np.multiply(specular, strength)),
            emission=emission,
            shininess=max(shininess, 1),
            opacity=opacity
            if opacity > 0
            else 1.0,  # exporters disagree on which end is opaque, and none means invisible
            layer=layer,
            emission_layer=emission_layer,
            double_sided=bool(_number(properties, "TWOSIDED", 0)),
            maps=self._extra_maps(properties),
        )

    def _layer(self, properties: Properties, kinds: tuple[int, ...]) -> Layer:
        name = _texture_name(properties, kinds)
        return dataclasses.replace(_addressing(properties), texture=self._texture(name)) if name else Layer()

    def _load(self, name: str) -> Texture | None:
        if content := self._embedded.get(bare_name(name)):
            return self._reading.decode(name, lambda: content)
        return self._reading.texture(name, unquote(name))

    def _extra_maps(self, properties: Properties) -> dict[MapName, ExtraMap]:
        maps = {}
        for kind, numbers in EXTRA_MAPS.items():
            name = _texture_name(properties, numbers)
            if name and (encoded := self._embedded.get(bare_name(name)) or self._reading.encoded_image(name)):
                maps[kind] = ExtraMap(encoded, _addressing(properties))
        return maps
