"""Filters worked out from the texels, and mappings at known points."""

import numpy as np
import pytest
from PIL import Image

from tests.helpers import FACING, quad, scene_of, share_off

TEXELS = np.random.default_rng(0).integers(256, size=(8, 8, 4), dtype=np.uint8)  # row 0 is v = 0


@pytest.fixture
def image_file(tmp_path):
    def save(texels, name="texture.png"):
        Image.fromarray(np.uint8(texels[::-1])).save(tmp_path / name)
        return str(tmp_path / name)

    return save


@pytest.fixture
def uv_image(image_file):
    """Red is u and green is v."""
    v, u = np.indices((256, 256))
    return image_file(np.dstack([u, v, 0 * u]))


def unlit(*objects, **settings):
    return scene_of(*objects, **{"camera": FACING, "render__shading": "unlit"} | settings)


def wrapped(index, mode):
    return {"repeat": index % 8, "clamp": index.clip(0, 7), "mirror": np.minimum(index % 16, 15 - index % 16)}[mode]


@pytest.mark.parametrize("wrap", [("repeat", "clamp"), ("clamp", "mirror"), ("mirror", "repeat")])
@pytest.mark.parametrize("filtering", ["nearest", "bilinear"])
def test_filters_and_wrapping(draw, image_file, filtering, wrap):
    material = {
        "texture": image_file(TEXELS[..., :3]),
        "filter": filtering,
        "wrap": wrap,
        "uv_scale": 3,
        "uv_offset": [-1.013, -0.981],
    }
    image = draw(unlit(quad(**material)), (50, 50))[::-1]
    u, v = ((np.arange(50) + 0.5) * 3 / 50 + np.array([[-1.013], [-0.981]])) * 8 - 0.5 * (filtering == "bilinear")

    def texels(dx, dy):
        return TEXELS[
            np.ix_(wrapped(np.floor(v).astype(int) + dy, wrap[1]), wrapped(np.floor(u).astype(int) + dx, wrap[0]))
        ][..., :3]

    s, t = (u % 1)[None, :, None], (v % 1)[:, None, None]
    mixed = (texels(0, 0) * (1 - s) + texels(1, 0) * s) * (1 - t) + (texels(0, 1) * (1 - s) + texels(1, 1) * s) * t
    assert np.abs(image - (texels(0, 0) if filtering == "nearest" else mixed)).max() <= 2 * (filtering == "bilinear")


def test_a_coordinate_repeats(draw, uv_image):
    image = draw(unlit(quad(texture=uv_image, uv_scale=0, uv_offset=[-0.1, 1.5], filter="nearest")))
    assert image[24, 32].tolist() == [int(0.9 * 256), 128, 0]


@pytest.mark.parametrize("side", [4, 2, 1])
def test_trilinear_takes_the_mean_of_the_texels_under_a_pixel(draw, image_file, side):
    means = TEXELS[..., :3].reshape(side, 8 // side, side, 8 // side, 3).mean(axis=(1, 3))
    assert np.abs(draw(unlit(quad(texture=image_file(TEXELS[..., :3]))), (side, side))[::-1] - means).max() <= 1


def test_the_area_filter_follows_a_stretched_footprint(paths, image_file):
    scene = unlit(quad(scale=[0.25, 1, 1], texture=image_file(TEXELS[..., :3]), filter="area"))
    image = paths.picture(scene, "cpu", (8, 8)).image[::-1, 3:5, :3]
    assert np.abs(image - TEXELS[..., :3].reshape(8, 2, 4, 3).mean(axis=2)).max() <= 0.6


@pytest.mark.parametrize(
    ("combine", "color"),
    [
        ("modulate", (0.5 * 0.8, 0.4 * 0.2)),
        ("replace", (0.8, 0.2)),
        ("decal", (0.5 + 0.3 * 0.6, 0.4 - 0.2 * 0.6)),
        ("add", (1, 0.6)),
    ],
)
def test_texture_environments(draw, image_file, combine, color):
    texture = image_file(np.array([[[204, 51, 0, 153]]]))
    for material in ({"texture": texture, "combine": combine}, {"second": {"texture": texture, "combine": combine}}):
        scene = unlit(quad(diffuse=[0.5, 0.4, 0], **material), render__blend=False)
        assert np.abs(draw(scene)[24, 32, :2] - np.multiply(color, 255)).max() < 0.6


def test_texture_alpha_blends_or_is_tested(draw, image_file):
    scene = unlit(quad(texture=image_file(np.array([[[255, 255, 255, 102]]]))))
    assert draw(scene)[24, 32, 0] == 102
    assert [draw(scene.updated({"object.0.material.alpha_cutoff": cutoff}))[24, 32, 0] for cutoff in (0.3, 0.5)] == [
        255,
        0,
    ]


def test_affine_interpolation_is_linear_in_the_window(draw, uv_image):
    wall = {
        "vertices": [[-0.5, -1, -1], [2, -4, -4], [2, 4, -4], [-0.5, 1, -1]],
        "triangles": [[0, 1, 2], [0, 2, 3]],
        "uvs": [[0, 0], [1, 0], [1, 1], [0, 1]],
    }
    scene = unlit(
        {"geometry": wall, "material": {"texture": uv_image, "filter": "bilinear"}},
        camera={"eye": [0, 0, 0], "target": [0, 0, -1], "fov": 90},
    )
    assert abs(draw(scene, (41, 41))[20, 20, 0] - 0.2 * 256) <= 1
    assert abs(draw(scene.updated({"render.interpolation": "affine"}), (41, 41))[20, 20, 0] - 0.5 * 256) <= 1


X, Y = 0.5, 0.3  # a point on the front of the unit sphere
Z = np.sqrt(1 - X**2 - Y**2)
LONGITUDE, LATITUDE = np.degrees(np.arctan2(X, Z)), np.degrees(np.arcsin(Y))
MIRRORED = np.array([0, 0, -1]) + 2 * Z * np.array([X, Y, Z])


@pytest.mark.parametrize(
    ("mapping", "projector", "uv"),
    [
        ("uv", "surface-normal", (0.5 + LONGITUDE / 360, 0.5 + LATITUDE / 180)),
        ("planar", "surface-normal", (0.5 + X / 2, 0.5 + Y / 2)),
        ("planar", "centroid", (0.5 + X / Z / 2, 0.5 + Y / Z / 2)),
        ("cylindrical", "surface-normal", (0.5 + LONGITUDE / 360, 0.5 + Y / 2)),
        ("cylindrical", "object-normal", (0.5 + LONGITUDE / 360, 0.5 + Y / np.hypot(X, Z) / 2)),
        ("spherical", "surface-normal", (0.5 + LONGITUDE / 360, 0.5 + LATITUDE / 180)),
        ("sector", "surface-normal", (0.5 + LONGITUDE / 90, 0.5 + LATITUDE / 90)),
        ("cube", "surface-normal", (0.5 + X / 2, 0.5 + Y / 2)),
        ("cube", "object-normal", (0.5 + X / Z / 2, 0.5 + Y / Z / 2)),
        (
            "cube",
            "reflection",
            (0.5 - (Z + MIRRORED[2] * (1 - X) / MIRRORED[0]) / 2, 0.5 + (Y + MIRRORED[1] * (1 - X) / MIRRORED[0]) / 2),
        ),
        (
            "environment",
            "",
            (0.5 + np.arctan2(MIRRORED[0], MIRRORED[2]) / 2 / np.pi, 0.5 + np.arcsin(MIRRORED[1]) / np.pi),
        ),
    ],
)
def test_generated_coordinates(draw, uv_image, mapping, projector, uv):
    if (mapping, projector) == ("cube", "reflection") and (1 - Z) / MIRRORED[2] < (1 - X) / MIRRORED[
        0
    ]:  # it meets the front face first
        uv = 0.5 + (np.array([X, Y]) + MIRRORED[:2] * (1 - Z) / MIRRORED[2]) / 2
    material = (
        {"environment": uv_image}
        if mapping == "environment"
        else {"texture": uv_image, "mapping": mapping, "projector": projector}
    )
    camera = {"projection": "orthographic", "eye": [X, Y, 900], "target": [X, Y, 0], "height": 0.01}
    image = draw(unlit({"shape": "sphere", "detail": 128, "material": material}, camera=camera), (5, 5))
    assert np.abs(image[2, 2, :2] - (np.multiply(uv, 256) - 0.5)).max() <= 1.5


@pytest.mark.parametrize(
    ("shape", "eye", "mapping", "projector"),
    [
        ("quad", [1, 2, 4], "planar", "centroid"),
        ("cube", [5, 0.3, 0.2], "planar", "object-normal"),
        ("cube", [0.3, 5, 0.2], "cylindrical", "object-normal"),
    ],
)
def test_a_ray_that_misses_the_intermediate_surface_gives_way_to_its_normal(
    draw, uv_image, shape, eye, mapping, projector
):
    material = {"texture": uv_image, "mapping": mapping, "wrap": "mirror"}
    scene = unlit({"shape": shape, "material": material}, camera={"eye": eye, "target": [0, 0, 0]})
    expected = draw(scene)
    assert np.ptp(expected[expected.any(axis=2), :2], axis=0).max() > 100
    assert np.abs(draw(scene.updated({"object.0.material.projector": projector})) - expected).max() <= 1


@pytest.mark.parametrize("eye", [[0, 0, -5], [0, 5, 0.001]])
@pytest.mark.parametrize("mapping", ["spherical", "cylindrical"])
def test_no_smear_at_the_seam_or_the_poles(draw, image_file, mapping, eye):
    """Wherever the mip level jumped, the bands would blur to grey."""
    bands = np.zeros((64, 64, 3))
    bands[32:] = 255
    ball = {
        "shape": "sphere",
        "material": {"texture": image_file(bands), "mapping": mapping, "wrap": ["repeat", "clamp"]},
    }
    assert (
        draw(unlit(ball, camera={"eye": eye, "target": [0, 0, 0], "fov": 20}), (101, 101))[
            20 : 42 if eye[2] < 0 else 60, 40:60
        ]
        >= 250
    ).all()


def test_a_bump_leans_the_normal_away_from_the_rise(draw, image_file):
    ridge = np.tile((255 - np.abs(np.arange(64) - 32) * 6)[None, :, None], (64, 1, 3))
    light = {"type": "directional", "direction": [1, 0, -1]}
    scene = scene_of(
        quad(bump=image_file(ridge), bump_strength=0.5, diffuse=[1, 1, 1]),
        camera=FACING,
        light=[light],
        ambient=[0, 0, 0],
    )
    facing, turned = (255 * (1 + slope) / np.sqrt(2 * 1.25) for slope in (0.5, -0.5))
    assert np.abs(draw(scene, (64, 64))[32, (16, 48), 0] - (facing, turned)).max() <= 1


@pytest.mark.parametrize(("filtering", "most"), [("nearest", 0.05), ("bilinear", 0.05), ("trilinear", 0.1)])
def test_the_paths_agree_on_a_floor_through_the_near_plane(gl, filtering, most):
    floor = {"shape": "plane", "scale": 30, "material": {"texture": "uv-grid", "uv_scale": 7, "filter": filtering}}
    scene = scene_of(floor, camera={"eye": [0.3, 0.6, 2], "target": [0, 0, -3], "near": 0.9})
    assert share_off(*(gl.picture(scene, path, (480, 360)).image for path in ("gpu", "cpu"))) <= most
