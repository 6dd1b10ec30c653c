"""The metal-roughness example honours a glTF material's own numbers."""

import io

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.viewer.formats.looks import FACES, SQUARE
from tests.viewer.formats.writers import Gltf, data_uri

MATTE = {"metallicFactor": 0}
GOLD = (255, 227, 158)


@pytest.fixture
def middle(tmp_path):
    def color_of(material, *images):
        """Each image is one row of texels. The whole square has the coordinates of the first texel's left part."""
        file, uris = Gltf(SQUARE, FACES, TEXCOORD_0=np.full((4, 2), 0.25, np.float32)), []
        for texels in images:
            Image.fromarray(np.uint8([texels])).save(encoded := io.BytesIO(), "PNG")
            uris.append({"uri": data_uri(encoded.getvalue())})
        file.primitive["material"] = 0
        file.document |= {
            "materials": [material],
            "images": uris,
            "textures": [{"source": each} for each in range(len(uris))],
        }
        (path := tmp_path / "a.glb").write_bytes(file.glb())
        scene = viewer.load(path).updated({"shader.fragment": "metal-roughness"})
        return viewer.render(scene, size=(64, 48))[24, 32, :3].astype(int)

    return color_of


def moved(index, offset):
    return {"index": index, "extensions": {"KHR_texture_transform": {"offset": [offset, 0]}}}


def test_each_map_has_its_own_transform(middle):
    base = {"baseColorTexture": moved(0, 0.25), "baseColorFactor": [0, 0, 0, 1]}
    material = {"pbrMetallicRoughness": base, "emissiveFactor": [1, 1, 1], "emissiveTexture": moved(0, 0.5)}
    assert middle(material, [(255, 0, 0), (0, 255, 0)]) == pytest.approx([0, 255, 0], abs=30)


def test_a_normal_map_of_scale_0_changes_nothing(middle):
    material = {"pbrMetallicRoughness": MATTE, "normalTexture": {"index": 0, "scale": 0}}
    assert middle(material, [(230, 128, 200)]) == pytest.approx(middle({"pbrMetallicRoughness": MATTE}), abs=1)


def test_the_strength_of_occlusion_counts(middle):
    weak, strong = (
        middle({"pbrMetallicRoughness": MATTE, "occlusionTexture": {"index": 0, "strength": each}}, [(0, 0, 0)])
        for each in (0, 1)
    )
    assert weak == pytest.approx(middle({"pbrMetallicRoughness": MATTE}), abs=1)
    assert (strong < weak).all()


def test_an_unlit_material_shows_its_base_colour(middle):
    material = {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}, "extensions": {"KHR_materials_unlit": {}}}
    assert middle(material, [(230, 120, 30)]) == pytest.approx([230, 120, 30], abs=1)


def test_a_metal_of_the_older_model_looks_like_its_twin(middle):
    older = {"diffuseFactor": [0, 0, 0, 1], "specularGlossinessTexture": {"index": 0}, "glossinessFactor": 0.4}
    twin = {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "roughnessFactor": 0.6}}
    assert middle({"extensions": {"KHR_materials_pbrSpecularGlossiness": older}}, [GOLD]) == pytest.approx(
        middle(twin, [GOLD]), abs=2
    )
