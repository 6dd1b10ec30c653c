"""The courses' own forms of shadows, lighting, projections and textures, against equations and ray casts."""

import numpy as np
import pytest
import shapely
from PIL import Image

import viewer
from tests.helpers import (
    FACING,
    SHADOW_LIGHTS,
    eye_rays,
    first_hits,
    quad,
    scene_of,
    shadow_scene,
    world_triangles,
    wrong_floor_share,
)
from viewer.passes.shadow_volume import volumes_by_light, volumes_holding
from viewer.scene.camera import lens_of
from viewer.scene.patterns import pattern

SIZE = (240, 180)
HEAD_ON = {"type": "directional", "direction": [0, 0, -1]}


def centre(image):
    return image[image.shape[0] // 2, image.shape[1] // 2, :3].astype(int)


@pytest.mark.parametrize("eye", [(2, 4, 6), (0.55, 1.3, 1.3), (0.9, 2.5, 1.4)])
@pytest.mark.parametrize("light", SHADOW_LIGHTS)
@pytest.mark.parametrize("near", [None, 1.0])
def test_counted_z_pass_is_right_wherever_the_eye_is(draw, light, eye, near):
    scene = shadow_scene(SHADOW_LIGHTS[light], "volumes", eye).updated(
        {"shadow.method": "z-pass-counted", "camera.near": near}
    )
    assert wrong_floor_share(scene, draw(scene, SIZE)) <= 0.05


def test_the_volumes_that_hold_a_point_are_counted():
    roofs = [{"shape": "plane", "translate": [0, height, 0]} for height in (1, 2)]
    scene = shadow_scene({"position": [0, 5, 0]}, "volumes", casters=roofs).updated({"shadow.method": "z-pass-counted"})
    points = [
        (0, 3, 0),
        (0, 1.5, 0),
        (0, 0.5, 0),
        (1.3, 0.5, 0),
        (3, 0.5, 0),
        (0, 7, 0),
    ]  # the first three on a diagonal
    assert [volumes_holding(np.array(each), volumes_by_light(scene)[0]) for each in points] == [0, 1, 2, 1, 0, 0]


@pytest.mark.parametrize("planes", [{}, {"shadow.planes": [], "shadow.largest_planes": 3}])
def test_shadows_on_several_planes_agree_with_a_ray_cast(draw, planes):
    changes = {
        "object.3.detail": 8,
        "object.*.material": {"diffuse": [0, 1, 0]},
        "object.3.material": {"emission": [1, 0, 0]},
    }
    lights = [
        {"position": [4, 4, 2.8]},
        {"position": [1, 5, 3], "color": [0, 0, 0]},
    ]  # a bit set twice would be the next one's
    scene = viewer.load("shadow-planes").updated(changes | planes | {"ambient": [0, 0, 0], "light": lights[::-1]})
    image, (*walls, knot), eye = draw(scene, SIZE), scene.arrangement.items, np.array(scene.camera.eye)
    rays = eye_rays(eye, scene.camera.target, scene.camera.fov, SIZE)
    for wall in walls:
        along = first_hits(eye, rays, world_triangles([wall]))
        seen = np.isfinite(along) & (image[..., 0] == 0)
        points = eye + rays[seen] * along[seen][:, None]
        dark = first_hits(points, lights[0]["position"] - points, world_triangles([knot])) < 1
        assert dark.sum() > 30 and np.count_nonzero((image[seen][:, 1] < 20) != dark) <= 2


@pytest.mark.parametrize(("kind", "color"), [("whitted", [102, 51, 128]), ("shares", [38, 51, 96])])
def test_whitted_s_own_sum_keeps_the_local_term_whole(kind, color):
    """The quad is red, mirrors a quarter of the green background, and lets through half of the blue quad."""
    glass = quad(0, diffuse=[0.4, 0, 0], reflectivity=0.25, opacity=0.5)
    scene = scene_of(
        glass, quad(-1, diffuse=[0, 0, 1]), camera=FACING, light=[HEAD_ON], ambient=[0, 0, 0], background=[0, 0.8, 0]
    )
    assert np.abs(centre(viewer.render(scene.updated({"ray.sum": kind}), "ray", (5, 5))) - color).max() <= 1


def test_whitted_s_sum_cannot_grow_a_tree_without_end(paths):
    panes = [quad(-index, reflectivity=1, opacity=0, refraction=1.01) for index in range(8)]
    scene = scene_of(*panes, camera=FACING, ray={"sum": "whitted", "depth": 64}, render={"cull": "none"})
    assert 8 < paths.picture(scene, "ray", (1, 1)).counters["reflected rays"] < 1000


@pytest.mark.parametrize(("distance", "clamped", "level"), [(0.5, False, 204), (0.5, True, 51), (2, True, 13)])
def test_attenuation_can_be_clamped(draw, distance, clamped, level):
    lamp = {"position": [0, 0, distance], "attenuation": [0, 0, 1], "clamp_attenuation": clamped}
    scene = scene_of(quad(diffuse=[0.2] * 3), camera=FACING, light=[lamp], ambient=[0, 0, 0])
    assert centre(draw(scene, (5, 5))).tolist() == [level] * 3


def drawn_axes(camera, scene, aspect=1):
    """Where the ends of the three unit axes are drawn, from where the origin is, in units of the picture's plane."""
    lens = lens_of(camera, scene.arrangement, aspect)
    clip = np.vstack([np.eye(4)[:3] + (0, 0, 0, 1), (0, 0, 0, 1)]) @ (lens.projection @ lens.view).T
    points = clip[:, :2] / clip[:, 3:] * 1.65
    return points[:3] - points[3]


def test_the_six_cubes_have_the_courses_axes():
    scene = viewer.load("six-cubes")
    worked = [
        [(1, 0), (0, 1), (-5 / 7, -2 / 7)],
        [(1, 0), (0, 1), (-0.5, -0.5)],
        [(1, 0), (0, 1), (0.7071, 0.7071)],
        [(1, 0), (0, 1), (0.3536, 0.3536)],
        [(0.7071, 0.4082), (0, 0.8165), (0.7071, -0.4082)],
        [(0.9258, 0.1336), (0, 0.9354), (0.3780, -0.3273)],
    ]
    assert np.allclose([drawn_axes(each.camera, scene) for each in scene.viewports], worked, atol=1e-4)


@pytest.mark.parametrize("factor", [0, 0.3, 2, -1])
def test_an_oblique_projection_takes_any_depth_factor(factor):
    scene = scene_of(
        quad(), camera={"projection": "oblique", "depth_factor": factor, "oblique_angle": 30, "height": 3.3}
    )
    assert np.allclose(drawn_axes(scene.camera, scene)[2], (-factor * 0.75**0.5, -factor / 2))


@pytest.mark.parametrize("mapping", ["planar", "cylindrical", "spherical", "cube"])
@pytest.mark.parametrize("projector", ["surface-normal", "reflection"])
def test_turning_the_intermediate_surface_is_like_turning_a_ball(draw, mapping, projector):
    material = {"texture": "sky", "mapping": mapping, "projector": projector, "shading": "unlit"}
    ball = {"shape": "sphere", "detail": 128}
    turned_surface = ball | {"material": material | {"mapping_axis": [1, 2, 3], "mapping_angle": 70}}
    turned_ball = ball | {"material": material, "rotate": {"axis": [1, 2, 3], "angle": 70}}
    images = [
        draw(scene_of(each, camera=FACING), (64, 64)).astype(int)
        for each in (turned_surface, turned_ball, ball | {"material": material})
    ]
    assert np.abs(images[0] - images[1]).mean() < 0.5 and np.abs(images[0] - images[2]).mean() > 10


@pytest.mark.parametrize(("wrap", "scale"), [("repeat", 3), ("mirror", 3), ("clamp", 1.5)])
def test_the_exact_area_filter_weighs_texels_by_the_clipped_piece(tmp_path, wrap, scale):
    texels = np.random.default_rng(0).integers(0, 256, (5, 6), np.uint8)
    Image.fromarray(texels[::-1]).save(tmp_path / "t.png")
    vertices, uvs = np.array([(-1, -0.8, 1.5), (1.2, -0.6, 1), (0.3, 3, -3)]), np.array([(0, 0), (1, 0), (0.4, 1)])
    geometry = {"vertices": vertices.tolist(), "triangles": [[0, 1, 2]], "uvs": uvs.tolist()}
    material = {
        "texture": str(tmp_path / "t.png"),
        "filter": "exact-area",
        "wrap": wrap,
        "uv_scale": scale,
        "shading": "unlit",
    }
    scene = scene_of(
        {"geometry": geometry, "material": material}, camera={"eye": [0, 0, 3], "target": [0, 0, 0], "fov": 90}
    )
    image = viewer.render(scene, size=(16, 16))[::-1, :, 0]

    w = 3 - vertices[:, 2]
    window = (vertices[:, :2] / w[:, None] + 1) * 8
    to_texels = np.linalg.solve(
        np.column_stack([window, np.ones(3)]), np.column_stack([uvs * scale * (6, 5), np.ones(3)]) / w[:, None]
    )
    repeated = np.pad(texels, 20, {"repeat": "wrap", "mirror": "symmetric", "clamp": "edge"}[wrap])[20:, 20:]
    rows, columns = np.indices(repeated.shape)
    cells, triangle = shapely.box(columns, rows, columns + 1, rows + 1), shapely.Polygon(window)
    covered = [(x, y) for y in range(16) for x in range(16) if triangle.contains(shapely.Point(x + 0.5, y + 0.5))]
    for x, y in covered:
        mapped = (
            np.pad(
                shapely.get_coordinates(triangle & shapely.box(x, y, x + 1, y + 1)), ((0, 0), (0, 1)), constant_values=1
            )
            @ to_texels
        )
        areas = shapely.area(shapely.intersection(cells, shapely.Polygon(mapped[:, :2] / mapped[:, 2:])))
        assert abs(image[y, x] - (areas * repeated).sum() / areas.sum()) <= 0.6
    assert len(covered) > 30


def test_yiq(draw):
    assert np.allclose(scene_of(background={"yiq": [0.299, 0.596, 0.211]}).background, (1, 0, 0))
    assert np.allclose(scene_of(background={"yiq": [0.5, 0, 0]}).background, (0.5, 0.5, 0.5))
    scene = viewer.load("yiq")
    image = draw(scene, (120, 90)).astype(int)
    assert np.abs(image - draw(scene.updated({"render.color_space": "rgb"}), (120, 90))).max() <= 1  # the map is linear
    assert np.abs(image[35:55, 50:70, :3] @ (0.299, 0.587, 0.114) - 127.5).max() <= 1


def test_noise_is_fractal_and_has_no_seam():
    levels = pattern("noise").texels[..., 0].astype(float)
    assert np.abs(levels[0] - levels[-1]).mean() < 2 * np.abs(np.diff(levels, axis=0)).mean()
    power, frequency = np.abs(np.fft.fft2(levels)) ** 2, np.hypot(*np.meshgrid(*[np.fft.fftfreq(256, 1 / 256)] * 2))
    octaves = np.array([power[(frequency >= low) & (frequency < 2 * low)].sum() for low in (2, 4, 8, 16, 32)])
    assert 2.5 < (octaves[0] / octaves[-1]) ** (1 / 4) < 6  # half the amplitude is a quarter of the power
