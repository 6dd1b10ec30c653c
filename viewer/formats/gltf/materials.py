"""From glTF's physically based materials to the nearest classic one.

glTF's factors are linear, and its colour textures are in display values. The pipeline multiplies display values,
which is close to multiplying linear ones because the curve between them is nearly a power.
"""

import dataclasses
import functools
from typing import NamedTuple

import numpy as np

from cpu_pipeline import Layer, Texture
from cpu_pipeline.classic.surface import Triple
from cpu_pipeline.commands.srgb import to_display, to_linear
from cpu_pipeline.compiler.arrays import Array

from ..images import at_common_size
from ..model import AlphaMode, ExtraMap, FileMaterial, MapName, Reading, triple
from .container import GltfData, Json, extension, number, numbers
from .textures import Textures, uv_set_of

GLOSSINESS, UNLIT = "KHR_materials_pbrSpecularGlossiness", "KHR_materials_unlit"
TRANSMISSION, STRENGTH = "KHR_materials_transmission", "KHR_materials_emissive_strength"
SPECULAR = "KHR_materials_specular"
EXTENSIONS = (GLOSSINESS, UNLIT, TRANSMISSION, STRENGTH)

DIELECTRIC = 0.04  # the share of light that all but metals mirror head-on
CLEAREST = 0.25  # the opacity of clear glass, which has no refraction here to show it by
MAPPED_ROUGHNESS = 0.7  # stands in for a roughness map, which is not decoded
ROWS_AT_ONCE = 256
MOST_UV_SETS = 3  # in one material
_ALPHA_MODES: dict[str, AlphaMode] = {"BLEND": "auto", "MASK": "mask"}
_WHITE = Texture(np.full((1, 1, 4), 255, np.uint8))
_LINEAR_BYTES = to_linear(np.arange(256) / 255).astype(np.float32)


class Base(NamedTuple):
    """What both of glTF's material models come down to. The colour is linear, with alpha."""

    color: Array
    layer: Layer
    reference: Json | None  # to the texture that decides the set of UVs
    metallic: float
    roughness: float
    has_finish_map: bool  # a map varies those two
    finish_map: ExtraMap | None = None  # that has been worked out from a map of specular colour and glossiness


class Materials:
    def __init__(self, data: GltfData, reading: Reading) -> None:
        self._data, self._reading, self._textures = data, reading, Textures(data, reading)
        self.material = functools.cache(self._material)
        self._with_metal = functools.cache(_with_metal)
        self._with_transmission = functools.cache(_with_transmission)

    def _material(self, index: int) -> tuple[FileMaterial, list[int]]:
        """Convert a material, and list the sets of UVs that it uses. The classic pipeline reads only the first."""
        material = self._data.item("materials", index)
        is_glossy = GLOSSINESS in material.get("extensions", {})
        base = self._specular_glossiness(material) if is_glossy else self._metal_roughness(material)
        glass = extension(material, TRANSMISSION)
        references = (
            base.reference,
            material.get("emissiveTexture"),
            glass.get("transmissionTexture"),
            material.get("normalTexture"),
            material.get("occlusionTexture"),
        )
        uv_set = next((uv_set_of(each) for each in references if each), 0)
        uv_sets = [uv_set]
        maps = self._extra_maps(material, uv_sets)
        if base.finish_map:
            maps["metal-roughness"] = base.finish_map

        mode = _ALPHA_MODES.get(material.get("alphaMode", ""), "opaque")
        emission, emission_layer = self._emission(material, uv_set)
        specular, shininess = _highlight(base)
        converted = FileMaterial(
            diffuse=triple(to_display(base.color[:3])),
            specular=specular,
            emission=emission,
            shininess=shininess,
            opacity=1.0 if mode == "opaque" else float(base.color[3]),
            layer=base.layer,
            emission_layer=emission_layer,
            alpha=mode,
            alpha_cutoff=number(material, "alphaCutoff", 0.5),
            double_sided=bool(material.get("doubleSided")),
            unlit=UNLIT in material.get("extensions", {}),
            metallic=base.metallic,
            roughness=base.roughness,
            normal_scale=number(material.get("normalTexture") or {}, "scale", 1),
            occlusion_strength=number(material.get("occlusionTexture") or {}, "strength", 1),
            extra_glow=triple(to_display(_emissive_factor(material))),
            maps=maps,
        )
        return self._see_through(converted, glass, uv_set), uv_sets

    def _metal_roughness(self, material: Json) -> Base:
        """Use the base colour as the diffuse one, even for a metal: with nothing to mirror, that would be black."""
        pbr = material.get("pbrMetallicRoughness", {})
        return Base(
            color=numbers(pbr.get("baseColorFactor", (1, 1, 1, 1)), 4),
            layer=self._textures.layer(pbr.get("baseColorTexture")),
            reference=pbr.get("baseColorTexture"),
            metallic=number(pbr, "metallicFactor", 1),
            roughness=number(pbr, "roughnessFactor", 1),
            has_finish_map="metallicRoughnessTexture" in pbr,
        )

    def _specular_glossiness(self, material: Json) -> Base:
        """Take a metal's colour from its specular colour, since in this model its diffuse one is black."""
        pbr = extension(material, GLOSSINESS)
        color = numbers(pbr.get("diffuseFactor", (1, 1, 1, 1)), 4)
        specular = numbers(pbr.get("specularFactor", (1, 1, 1)), 3)
        layer, mirror = (self._textures.layer(pbr.get(key)) for key in ("diffuseTexture", "specularGlossinessTexture"))
        glossiness, finish_map = number(pbr, "glossinessFactor", 1), None
        if mirror.texture:
            sources = layer.texture or _WHITE, triple(color), mirror.texture, triple(specular)
            finish_map = ExtraMap(
                functools.partial(_finish_of, *sources, glossiness), dataclasses.replace(mirror, texture=None)
            )
            texture = self._with_metal(*sources)
            layer = dataclasses.replace(layer if layer.texture else mirror, texture=texture)
            metallic, color[:3] = 1.0, 1
        else:
            metallic = float(_metalness(color[:3] * _brightest(layer.texture), specular)[0])
            color[:3] += (specular - color[:3]) * metallic
            layer = Layer() if metallic > 0.5 else layer  # a metal's diffuse texture is black too
        return Base(
            color=color,
            layer=layer,
            reference=pbr.get("diffuseTexture") or pbr.get("specularGlossinessTexture"),
            metallic=metallic,
            roughness=1 if finish_map else 1 - glossiness,
            has_finish_map=finish_map is not None,
            finish_map=finish_map,
        )

    def _emission(self, material: Json, uv_set: int) -> tuple[Triple, Layer]:
        factor, reference = _emissive_factor(material), material.get("emissiveTexture")
        if not (reference and factor.any()):
            return triple(to_display(factor)), Layer()
        layer = self._layer_in_set(reference, uv_set)
        # Without its map, the factor would make the whole surface glow.
        return triple(to_display(factor) if layer.texture else (0, 0, 0)), layer

    def _layer_in_set(self, reference: Json, uv_set: int) -> Layer:
        if uv_set_of(reference) != uv_set:
            self._reading.warn(
                "the classic pipeline leaves out a map that uses another set of UVs than the base colour's"
            )
            return Layer()
        return self._textures.layer(reference)

    def _see_through(self, material: FileMaterial, glass: Json, uv_set: int) -> FileMaterial:
        """Turn transmission into blending."""
        loss = min(number(glass, "transmissionFactor", 0), 1) * (1 - CLEAREST)
        if loss <= 0:
            return material
        reference, layer, opacity = glass.get("transmissionTexture"), material.layer, material.opacity
        clearness = self._layer_in_set(reference, uv_set) if reference else Layer()
        if clearness.texture or layer.texture:
            colors, keeps_alpha = layer.texture or _WHITE, material.alpha != "opaque"
            texture = self._with_transmission(colors, keeps_alpha, clearness.texture or _WHITE, loss)
            layer = dataclasses.replace(layer if layer.texture else clearness, texture=texture)
        else:
            opacity *= 1 - loss
        return dataclasses.replace(material, layer=layer, opacity=opacity, alpha="auto")

    def _extra_maps(self, material: Json, uv_sets: list[int]) -> dict[MapName, ExtraMap]:
        """Keep the maps that only a shader can use, and add the sets of UVs that they read to the list."""
        specular, glow = extension(material, SPECULAR), material.get("emissiveTexture")
        references: dict[MapName, Json | None] = {
            "normal": material.get("normalTexture"),
            "metal-roughness": material.get("pbrMetallicRoughness", {}).get("metallicRoughnessTexture"),
            "occlusion": material.get("occlusionTexture"),
            "specular": extension(material, GLOSSINESS).get("specularGlossinessTexture")
            or specular.get("specularColorTexture")
            or specular.get("specularTexture"),
            "glow": glow if glow and uv_set_of(glow) != uv_sets[0] else None,
        }
        maps = {}
        for name, reference in references.items():
            if not (reference and (kept := self._textures.extra_map(reference))):
                continue
            if uv_set_of(reference) not in uv_sets:
                if len(uv_sets) == MOST_UV_SETS:
                    self._reading.warn(f"a {name} map is left out: a material may use {MOST_UV_SETS} sets of UVs")
                    continue
                uv_sets.append(uv_set_of(reference))
            maps[name] = dataclasses.replace(kept, uv_set=uv_sets.index(uv_set_of(reference)))
        return maps


def _emissive_factor(material: Json) -> Array:
    strength = number(extension(material, STRENGTH), "emissiveStrength", 1)
    return numbers(material.get("emissiveFactor", (0, 0, 0)), 3) * strength


def _highlight(base: Base) -> tuple[Triple, float]:
    """Find the Blinn highlight that is about as wide and as bright as the microfacet one. A rough surface has none."""
    roughness = min(max(base.roughness, 0.2), 1) if not base.has_finish_map else MAPPED_ROUGHNESS
    metallic = 0 if base.has_finish_map else min(max(base.metallic, 0), 1)
    tint = base.color[:3] * _brightest(base.layer.texture)
    exponent = 2 / roughness**4 - 2
    peak = np.minimum((DIELECTRIC + (tint - DIELECTRIC) * metallic) * (exponent + 2) / 8, 1) * (1 - roughness)
    return triple(peak.clip(0)), max(exponent / 2.2, 1)  # encoding for the display widens it by about that power


def _brightest(texture: Texture | None) -> Array:
    """Estimate a texture's linear colour where it is bright, from a grid of its texels."""
    if texture is None:
        return np.ones(3)
    step_y, step_x = (side // 64 + 1 for side in texture.texels.shape[:2])
    return np.asarray(np.quantile(_LINEAR_BYTES[texture.texels[::step_y, ::step_x, :3]], 0.9, axis=(0, 1)))


def _metalness(diffuse: Array, specular: Array) -> Array:
    """Judge how much of a metal a surface is: one that mirrors far more than a dielectric, and hardly scatters."""
    scattered, mirrored = diffuse.max(axis=-1, keepdims=True), specular.max(axis=-1, keepdims=True)
    mirrors_much = ((mirrored - 2 * DIELECTRIC) / 0.1).clip(0, 1)
    return np.asarray(mirrors_much * (1 - 4 * scattered / np.maximum(mirrored, DIELECTRIC)).clip(0, 1))


def _with_metal(diffuse: Texture, diffuse_factor: Triple, specular: Texture, specular_factor: Triple) -> Texture:
    """Make one colour texture, which has the specular colour wherever the surface is a metal."""
    result, mirrored_texels = at_common_size(diffuse, specular)
    for start in range(0, len(result), ROWS_AT_ONCE):
        rows = np.s_[start : start + ROWS_AT_ONCE, :, :3]
        scattered = _LINEAR_BYTES[result[rows]] * np.array(diffuse_factor, np.float32)
        mirrored = _LINEAR_BYTES[mirrored_texels[rows]] * np.array(specular_factor, np.float32)
        color = scattered + (mirrored - scattered) * _metalness(scattered, mirrored)
        result[rows] = (to_display(color.clip(0, 1)) * 255).round()
    return Texture(result)


def _finish_of(
    diffuse: Texture, diffuse_factor: Triple, specular: Texture, specular_factor: Triple, glossiness: float
) -> Texture:
    """Make the map of the other material model, with the roughness in green and the metalness in blue."""
    result, mirrored = at_common_size(diffuse, specular)
    for start in range(0, len(result), ROWS_AT_ONCE):
        rows, mirrored_rows = result[start : start + ROWS_AT_ONCE], mirrored[start : start + ROWS_AT_ONCE]
        metalness = _metalness(
            _LINEAR_BYTES[rows[..., :3]] * diffuse_factor, _LINEAR_BYTES[mirrored_rows[..., :3]] * specular_factor
        )
        rows[..., 1] = (255 - glossiness * mirrored_rows[..., 3].astype(np.float32)).clip(0, 255).round()
        rows[..., 2] = (255 * metalness[..., 0]).round()
    return Texture(result)


def _with_transmission(colors: Texture, keeps_alpha: bool, clearness: Texture, loss: float) -> Texture:
    """Lower a texture's alpha by a map whose red says how clear the surface is."""
    result, clear = at_common_size(colors, clearness)
    alpha = result[..., 3] if keeps_alpha else 255
    result[..., 3] = (alpha * (1 - clear[..., 0] * np.float32(loss / 255))).round()
    return Texture(result)
