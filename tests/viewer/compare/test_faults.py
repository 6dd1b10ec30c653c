"""Real faults must stay unexplained, and other people's mistakes must be named."""

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.helpers import report_on
from viewer.compare.metrics import flip_map, heat_map, pixel_errors
from viewer.gpu import shader_files
from viewer.rendering.paths import Paths
from viewer.rendering.picture import Picture

SIZE = (240, 180)
SHADER_FAULTS = {
    "no perspective correction": ("varyings.glsl", "vec3 uv;", "noperspective vec3 uv;"),
    "a normal that is not normalised": ("fragment.glsl", "unit(varyings.normal)", "varyings.normal"),
    "a wrong fog distance": ("fragment.glsl", "-varyings.eye.z", "length(varyings.eye)"),
}


def mostly_unexplained(report):
    return not report.passed and report.causes["unexplained"] > 0.8 * report.over_tolerance


@pytest.mark.parametrize("fault", SHADER_FAULTS)
def test_a_fault_in_a_shader(gl, monkeypatch, fault):
    (name, right, wrong), source = SHADER_FAULTS[fault], shader_files.source
    assert right in source(name)
    source.cache_clear()
    monkeypatch.setattr(
        shader_files,
        "source",
        lambda file: source.__wrapped__(file).replace(right, wrong) if file == name else source.__wrapped__(file),
    )
    assert mostly_unexplained(
        report_on(Paths(), viewer.load().updated({"fog.mode": "linear", "object.1.detail": 18}), SIZE)
    )


@pytest.mark.parametrize("fault", ["rows[:, (0, 1, 3, 2, 4)]", "rows[: len(rows) * (not 300 < len(rows) < 500)]"])
@pytest.mark.parametrize("visibility", ["zbuffer", "bsp"])
def test_swapped_weights_or_a_missing_triangle_in_a_user_s_stage(gl, tmp_path, fault, visibility):
    source = (
        "from cpu_pipeline.textbook.triangles.edge_table import edge_table\n"
        f"def triangle(corners):\n    rows = edge_table(corners)\n    return {fault}"
    )
    (tmp_path / "stages.py").write_text(source)
    gl.use_stages(tmp_path / "stages.py")
    assert mostly_unexplained(report_on(gl, viewer.load().updated({"stages.visibility": visibility}), SIZE))


def test_a_wrong_colour_on_an_edge_is_not_explained_by_the_edge(paths):
    scene = viewer.load()
    image = paths.picture(scene, "cpu", SIZE).image.copy()
    edges = np.abs(np.diff(image[..., 1].astype(int), axis=1, append=0)) > 60
    image[edges] = (255, 0, 255, 255)
    assert report_on(paths, scene, SIZE, (Picture("reference", "test", image), "cpu")).causes == {
        "unexplained": edges.sum()
    }


@pytest.mark.parametrize(
    ("spoil", "names"),
    [
        (lambda image: image, []),
        (lambda image: image[::-1], ["upside down"]),
        (lambda image: np.roll(image, 1, axis=1), ["shifted by a pixel (right)"]),
        (lambda image: image[..., ::-1], ["channels swapped (BGR)"]),
        (lambda image: np.uint8(255 * (image / 255) ** (1 / 2.2) + 0.5), ["gamma"]),
        (lambda image: image[::-1, :, ::-1], ["upside down", "channels swapped"]),
        (lambda image: image.repeat(2, 0).repeat(2, 1), ["another size (480x360, not 240x180)"]),
    ],
)
def test_the_usual_mistakes_in_a_reference_are_named(tmp_path, spoil, names):
    scene = viewer.load()
    Image.fromarray(spoil(viewer.render(scene, size=SIZE)[..., :3])).save(tmp_path / "theirs.png")
    report = viewer.diff(scene, SIZE, reference=tmp_path / "theirs.png")
    assert report.passed == (not names) and len(report.mistakes) == len(names)
    assert all(name in report.verdict for name in names)
    if names and report.comparable:
        assert report.passed_undone and "With that undone, they match" in report.verdict
        assert report.causes == {"mistake": report.over_tolerance, "unexplained": 0} and not report.legal


def test_what_is_left_after_a_mistake_gets_its_causes(paths):
    scene = viewer.load("piercing").updated({"stages": {}})
    theirs = paths.picture(scene.updated({"rules.subpixel_bits": 4}), "cpu", SIZE).image.copy()
    theirs[:10, :10, :3] = 255
    report = report_on(
        paths, scene, SIZE, (Picture("reference", "test", theirs[::-1]), "cpu"), budget_counts="unexplained"
    )
    assert report.mistakes == ["is upside down"] and (report.passed, report.passed_undone) == (False, False)
    assert report.causes["unexplained"] == 100 and report.causes["edge"] > 0


@pytest.mark.parametrize("polygon", ["fill", "line"])
@pytest.mark.parametrize("side", [600, 301, 128])
def test_a_symmetric_star_is_not_called_mirrored(paths, polygon, side):
    angles = np.pi / 2 + np.arange(10) * np.pi / 5
    tips = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]) * np.tile([2.5, 1], 5)[:, None]
    star = {"vertices": [*tips.tolist(), [0, 0, 0]], "triangles": [[10, each, (each + 1) % 10] for each in range(10)]}
    course = viewer.load("whole-corners").updated({"object.0.geometry": star, "render.polygon": polygon})
    theirs = paths.picture(course, "cpu", (side, side)).image
    for image, flips in ((theirs, []), (theirs[::-1], ["is upside down"])):
        report = report_on(
            paths, course.updated({"stages": {}}), (side, side), (Picture("reference", "test", image), "cpu")
        )
        assert [name for name in report.mistakes if "shifted" not in name] == flips


def test_the_report_s_figures(paths):
    scene = viewer.load("piercing").updated({"stages": {}})
    image = paths.picture(scene, "cpu", (20, 10)).image.copy()
    image[0, :3, 0] += np.uint8([1, 2, 30])
    report = report_on(paths, scene, (20, 10), (Picture("reference", "test", image), "cpu"), budget=0.5)
    assert (report.pixels, report.identical, report.over_tolerance, report.max_error, report.passed) == (
        200,
        197,
        1,
        30,
        True,
    )
    assert report.psnr == pytest.approx(10 * np.log10(255**2 * 600 / 905))


def test_the_budget_can_count_unexplained_pixels_alone(gl):
    assert [
        report_on(gl, viewer.load("cycle"), budget=0, budget_counts=counts).passed for counts in ("all", "unexplained")
    ] == [False, True]


def test_one_wrong_pixel_is_easy_to_find():
    picture = np.full((200, 200, 4), 100, np.uint8)
    spoiled = picture.copy()
    spoiled[50, 60, 0] = 110
    assert (heat_map(picture, pixel_errors(picture, spoiled), 2)[..., 0] > 100).sum() > 30


def test_flip_sees_one_wrong_pixel():
    pytest.importorskip("flip_evaluator")
    picture = np.full((200, 200, 4), 100, np.uint8)
    spoiled = picture.copy()
    spoiled[50, 60, 0] = 110
    assert flip_map(picture, picture)[1] == 0 < flip_map(picture, spoiled)[1]
