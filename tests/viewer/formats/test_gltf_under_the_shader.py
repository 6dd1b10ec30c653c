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
        """Each image is one row of texels. Over the whole square, the three sets of UVs are 0.25, 0.75 and 0.5."""
        sets = {f"TEXCOORD_{index}": np.full((4, 2), at, np.float32) for index, at in enumerate((0.25, 0.75, 0.5))}
        file, uris = Gltf(SQUARE, FACES, **sets), []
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


def test_each_map_has_its_own_set_of_uvs(middle):
    material = {
        "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "metallicFactor": 0},
        "emissiveFactor": [0, 1, 0],
        "emissiveTexture": {"index": 1, "texCoord": 1},
        "occlusionTexture": {"index": 1, "texCoord": 2},
    }
    red, green, _ = middle(material, [(255, 0, 0), (0, 0, 255)], [(0, 0, 0), (255, 255, 0)])
    assert green == 255
    by_set = [
        middle(material | {"occlusionTexture": {"index": 1, "texCoord": each}}, [(255, 0, 0)], [(0, 0, 0), (255,) * 3])
        for each in (0, 1)
    ]
    assert by_set[0][0] < red < by_set[1][0]


def test_colours_are_filtered_in_linear_light(middle):
    base = {"baseColorTexture": {"index": 0, "texCoord": 2}}
    material = {"pbrMetallicRoughness": base, "extensions": {"KHR_materials_unlit": {}}}
    assert middle(material, [(0, 0, 0), (255, 255, 255)]) == pytest.approx([188] * 3, abs=1)


def test_lines_with_no_normals_show_their_colour():
    lines = {"geometry": {"vertices": [[-1, 0, 0], [1, 0, 0]], "lines": [[0, 1]]}, "material": {"diffuse": [1, 0, 0]}}
    scene = viewer.load().updated({"object": [lines], "camera": {}, "shader.fragment": "metal-roughness"})
    assert (viewer.render(scene, size=(64, 48))[..., :3] == (255, 0, 0)).all(axis=2).sum() > 20


def test_maps_that_the_classic_pipeline_cannot_use_name_the_key(middle, tmp_path):
    middle({"normalTexture": {"index": 0}}, [(128, 128, 255)])
    scene = viewer.load(tmp_path / "a.glb")
    assert "(normal): press K" in scene.warnings[0]
    assert scene.updated({"shader.fragment": "metal-roughness"}).warnings == ()
