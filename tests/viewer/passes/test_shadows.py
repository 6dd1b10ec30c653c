import numpy as np
import pytest

import viewer
from tests.helpers import SHADOW_LIGHTS, scene_of, shadow_scene, share_off, wrong_floor_share
from viewer.errors import RastertwinError
from viewer.passes import plan

SIZE = (240, 180)
MOST_WRONG = {"volumes": 0.05, "planar": 0.05, "map": 1.5}
IN_SHADOW = (0.55, 1.3, 1.3)


@pytest.mark.parametrize("eye", [(2, 4, 6), IN_SHADOW])
@pytest.mark.parametrize("light", SHADOW_LIGHTS)
@pytest.mark.parametrize("technique", MOST_WRONG)
def test_against_a_ray_cast(draw, technique, light, eye):
    scene = shadow_scene(SHADOW_LIGHTS[light], technique, eye)
    assert wrong_floor_share(scene, draw(scene, SIZE)) <= MOST_WRONG[technique]


@pytest.mark.parametrize("technique", MOST_WRONG)
def test_shadows_follow_a_light_that_is_moved(draw, technique):
    scene = shadow_scene(SHADOW_LIGHTS["point"], technique)
    before = draw(scene, SIZE)
    moved = scene.updated({"light.0.position": np.add(scene.lights[0].position, (1, 0.5, 0)).tolist()})
    assert moved.arrangement is scene.arrangement  # and with it, all that was kept
    assert wrong_floor_share(moved, draw(moved, SIZE)) <= MOST_WRONG[technique] < wrong_floor_share(moved, before)


@pytest.mark.parametrize("cull", ["none", "back"])
@pytest.mark.parametrize("technique", MOST_WRONG)
def test_a_see_through_floor_takes_the_same_shadows(draw, technique, cull):
    scene = shadow_scene(SHADOW_LIGHTS["point"], technique).updated({"render.cull": cull})
    glass = scene.updated({"object.0.material.opacity": 0.999})
    assert plan(glass, SIZE).passes[-1].draws[-1].state.blend.enabled
    assert wrong_floor_share(scene, draw(glass, SIZE)) <= MOST_WRONG[technique]


def test_a_shadow_on_glass_is_not_that_of_the_glass_behind_it(draw):
    def pane(z, color, **more):
        return {"shape": "quad", "translate": [0, 0, z], "material": {"diffuse": color, "opacity": 0.5}, **more}

    blocker = {"shape": "quad", "scale": 0.3, "translate": [3, 0, 3]}
    panes = [pane(0, [1, 0, 0], cast_shadows=False), pane(-2, [0, 0, 1], cast_shadows=False)]
    scene = scene_of(blocker, *panes, light=[{"type": "directional", "direction": [-1, 0, -1]}])
    scene = scene.updated({"camera": {"eye": [0, 0, 5], "target": [0, 0, 0]}, "background": [0, 0, 0]})
    plain, shadowed = (draw(scene.updated({"render.shadows": each}), (33, 33))[16, 16] for each in ("none", "volumes"))
    assert shadowed[0] < plain[0] - 50 and shadowed[2] == plain[2] > 50


@pytest.mark.parametrize("unit", [1e-3, 1e3])
@pytest.mark.parametrize("light", ["point", "directional"])
@pytest.mark.parametrize("technique", MOST_WRONG)
def test_from_millimetres_to_kilometres(draw, technique, light, unit):
    scene = shadow_scene(SHADOW_LIGHTS[light], technique, unit=unit)
    assert wrong_floor_share(scene, draw(scene, SIZE)) <= MOST_WRONG[technique]


def test_z_pass_is_right_only_outside_shadow(draw):
    outside, inside = (
        shadow_scene(SHADOW_LIGHTS["point"], "volumes", eye).updated({"shadow.method": "z-pass"})
        for eye in ((2, 4, 6), IN_SHADOW)
    )
    assert wrong_floor_share(outside, draw(outside, SIZE)) <= 0.05
    assert wrong_floor_share(inside, draw(inside, SIZE)) > 10


@pytest.mark.parametrize("fault", ["flipped", "doubled", "fin", "unwelded", "mirrored"])
def test_faulty_meshes_cast_no_streaks(draw, fault):
    vertices = [[1, 0, 0], [-1, 0, 0], [0, 0.7, 0], [0, -0.7, 0], [0, 0, 1], [0, 0, -1], [1.5, 0.8, 1]]
    faces = [[0, 2, 4], [2, 1, 4], [1, 3, 4], [3, 0, 4], [2, 0, 5], [1, 2, 5], [3, 1, 5], [0, 3, 5]]
    faces = {
        "flipped": [faces[0][::-1], *faces[1:]],
        "doubled": [*faces, faces[1], faces[2][::-1]],
        "fin": [*faces, [0, 4, 6]],
    }.get(fault, faces)
    if fault == "unwelded":
        vertices, faces = np.array(vertices)[np.ravel(faces)].tolist(), np.arange(24).reshape(-1, 3).tolist()
    caster = {"geometry": {"vertices": vertices, "triangles": faces}, "translate": [0, 1.4, 0]} | (
        {"mirror": {}} if fault == "mirrored" else {}
    )
    scene = shadow_scene(SHADOW_LIGHTS["point"], "volumes", casters=[caster])
    assert wrong_floor_share(scene, draw(scene, SIZE)) <= 0.05


@pytest.mark.parametrize("technique", MOST_WRONG)
def test_each_light_has_its_own_shadow(draw, technique):
    lights = [light | {"color": color} for light, color in zip(SHADOW_LIGHTS.values(), np.eye(3).tolist(), strict=True)]
    lights[2] |= {"position": [-2, 6, 1]}
    scene = shadow_scene(lights[0], technique).updated({"object.0.material.diffuse": [1, 1, 1]})
    together = draw(scene.updated({"light": lights}))
    for channel, light in enumerate(lights):
        assert (together[..., channel] == draw(scene.updated({"light": [light]}))[..., channel]).all()


@pytest.mark.slow
@pytest.mark.parametrize("shading", ["flat", "gouraud", "phong"])
@pytest.mark.parametrize("technique", MOST_WRONG)
def test_with_no_caster_in_the_way_the_picture_is_unshadowed(draw, technique, shading):
    scene = viewer.load().updated({"render.shading": shading, "fog.mode": "exp2", "light.1.shadows": True})
    plain = draw(scene.updated({"render.shadows": "none"}))
    assert np.abs(draw(scene.updated({"render.shadows": technique})) - plain).max() > 30
    for key in ("cast_shadows", "receive_shadows"):
        assert np.abs(draw(scene.updated({"render.shadows": technique, f"object.*.{key}": False})) - plain).max() <= 1


@pytest.mark.parametrize("light", SHADOW_LIGHTS)
def test_a_lone_convex_caster_has_no_acne(draw, light):
    scene = scene_of({"shape": "cube", "rotate": {"axis": [1, 2, 0], "angle": 25}}, light=[SHADOW_LIGHTS[light]])
    normals = draw(scene.updated({"inspect.buffer": "normals"}), SIZE)
    # At an edge the filter's taps rightly reach the next face.
    within_face = np.all([np.roll(normals, step, axis) == normals for step in (-2, 2) for axis in (0, 1)], axis=(0, 3))
    for technique in ("map", "volumes"):
        assert (draw(scene.updated({"render.shadows": technique}), SIZE) == draw(scene, SIZE))[within_face].all()


@pytest.mark.slow
def test_a_lamp_inside_a_room_casts_shadows_all_round(paths):
    scene = viewer.load("shadow-lamp").updated({"show": {}})
    mapped, traced = (paths.picture(scene, path, SIZE).image for path in ("cpu", "ray"))
    assert (
        share_off(mapped, traced, levels=40)
        < 1
        < share_off(mapped, paths.picture(scene.updated({"render.shadows": "none"}), "cpu", SIZE).image, 40)
    )


def test_a_map_is_drawn_again_only_when_a_light_or_a_caster_changes():
    scene = viewer.load()

    def is_kept(changes):
        return plan(scene, SIZE).passes[0] is plan(scene.updated(changes), SIZE).passes[0]

    assert all(
        map(
            is_kept,
            [
                {"camera.eye": [1, 2, 3]},
                {"fog.mode": "exp"},
                {"light.0.color": [1, 0, 0]},
                {"object.1.material.diffuse": [1, 0, 0]},
            ],
        )
    )
    assert not any(map(is_kept, [{"light.0.direction": [0, -1, 0]}, {"object.1.translate": [0, 2, 0]}]))


def test_volumes_silhouettes_and_maps_can_be_shown(draw):
    scene = viewer.load().updated({"render.shadows": "volumes"})
    for key in ("shadow.show_volumes", "shadow.show_silhouettes"):
        assert share_off(draw(scene.updated({key: True})), draw(scene)) > 1
    assert len(np.unique(draw(viewer.load().updated({"inspect.buffer": "shadow-map"})))) > 20


def test_too_many_lights_or_too_large_a_map_is_named(gl):
    with pytest.raises(RastertwinError, match="at most 8"):
        viewer.load().updated({"light": [{}] * 9})
    with pytest.raises(RastertwinError, match=r"lower shadow\.size"):
        gl.picture(viewer.load("shadow-lamp").updated({"shadow.size": 16384}), "gpu", SIZE)
