"""A driver's rules: what each means, how they are measured, and whose win."""

import json
import math

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import viewer
from cpu_pipeline import DepthFormat, Draw, Frame, Layer, Material, Mesh, Pass, Rules, State, Surface, Texture, textbook
from cpu_pipeline.classic.surface import Shading
from cpu_pipeline.classic.texture import Filter
from cpu_pipeline.commands.rules import FootprintMeasure, Logarithm
from tests.helpers import SOFTPIPE, needs_mesa, python, report_on
from viewer.compare.causes import Cause
from viewer.compare.direct_probes import direct_pictures, fit_direct_rules
from viewer.compare.driver import fit_rules, probe_pictures
from viewer.compare.probes import PROBES, probe_frames
from viewer.compare.report import Outcome
from viewer.compare.sample_probes import fit_sample_rules, sample_pictures
from viewer.gpu.constants import FRAMEBUFFER_SRGB
from viewer.rendering.picture import Picture
from viewer.rendering.settings import rules_of
from viewer.scene import Scene
from viewer.scene.transforms import box_projection

WHITE = Surface(Shading.UNLIT, Material(diffuse=(1, 1, 1)))
SIZE = (240, 180)


def drawn(paths, draw, side=32, depth_format=DepthFormat.BITS_24, **rules):
    """In window coordinates."""
    projection = box_projection(0, side, 0, side, -1, 1)
    only = Pass((draw,), projection=projection, depth_format=depth_format, clear_color=(0, 0, 0), clear_depth=1.0)
    return paths.cpu.render(Frame((side, side), (only,)), Rules(**rules))


def mip_level(paths, along_x, along_y, **rules):
    """For these changes of (u, v), in texels."""
    texture = Texture(np.zeros((64, 64, 4), np.uint8))
    for index, level in enumerate(texture.levels):
        level[:] = 40 * index
    corners = np.array([(0, 0, 0), (64, 0, 0), (0, 64, 0)])
    mesh = Mesh(corners, np.array([(0, 1, 2)]), uvs=corners[:, :2] @ np.array([along_x, along_y]) / 64)
    draw = Draw(mesh, surface=Surface(Shading.UNLIT, WHITE.material, base=Layer(texture)))
    return drawn(paths, draw, filter_bits=16, **rules).color[20, 10, 0] / 40


@pytest.mark.parametrize(
    ("measure", "size"),
    [
        (FootprintMeasure.LONGER_SIDE, 5),
        (FootprintMeasure.LARGEST_STEP, 4),
        (FootprintMeasure.SUM, 8),
        (FootprintMeasure.ELLIPSE, np.linalg.norm([(3, 4), (4, 2)], ord=2)),
    ],
)
def test_each_measure_of_the_footprint(paths, measure, size):
    level = mip_level(paths, (3, 4), (4, 2), footprint=measure, logarithm=Logarithm.EXACT)
    assert level == pytest.approx(math.log2(size), abs=0.015)


@pytest.mark.parametrize(
    ("rules", "level"),
    [
        ({"logarithm": Logarithm.EXACT}, math.log2(3)),
        ({"logarithm": Logarithm.LINEAR}, 1.5),
        ({"logarithm": Logarithm.LINEAR_IN_SQUARE}, (3 + 1 / 8) / 2),
        ({"logarithm": Logarithm.LINEAR_IN_FOURTH_POWER}, (6 + 17 / 64) / 4),
        ({"logarithm": Logarithm.EXACT, "level_bits": 2}, 1.5),
    ],
)
def test_each_logarithm_of_three_texels(paths, rules, level):
    assert mip_level(paths, (3, 0), (0, 0), **rules) == pytest.approx(level, abs=0.013)


@given(st.lists(st.floats(0.1, 31.9).filter(lambda x: 0.01 < x % 1 < 0.99), min_size=4, max_size=4))
def test_the_bresenham_rule_draws_the_textbook_s_line_without_its_last_pixel(paths, ends):
    ends = np.reshape(ends, (2, 2))
    draw = Draw(Mesh(np.pad(ends, ((0, 0), (0, 1))), np.array([(0, 1)])), surface=WHITE)
    image = drawn(paths, draw, bresenham_lines=True, subpixel_bits=16).color[::-1, :, 0]
    start, end = np.floor(ends).astype(int)
    steps = np.abs(end - start).max()
    ideal = start + np.arange(steps)[:, None] * (end - start) / max(steps, 1)
    expected = np.floor(ideal + 0.5 + 1e-6 * np.sign(end - start)).astype(int)  # a tie goes forwards
    assert set(map(tuple, np.argwhere(image.T))) == set(map(tuple, expected))
    assert len(expected) == len(textbook.bresenham_line(start, end)) - 1


def test_snapping_before_clipping_keeps_the_planes_of_the_snapped_corners(paths):
    corners = np.array([(-40.03, 15.98, 0), (30.02, 16.53, 0), (-39.98, 17.03, 0)])
    draw = Draw(Mesh(corners, np.array([(0, 1, 2)]), colors=np.eye(3)), surface=WHITE)
    image = drawn(paths, draw, subpixel_bits=4, snapped_interpolation=True, snap_before_clipping=True).color[::-1]
    snapped = np.vstack([np.rint(corners[:, :2] * 16).T / 16, np.ones(3)])
    assert image[16, 5, :3] == pytest.approx(255 * np.linalg.solve(snapped, (5.5, 16.5, 1)), abs=0.6)


@pytest.mark.parametrize(("truncated", "step"), [(False, 1001), (True, 1000)])
def test_depth_is_rounded_or_truncated(paths, truncated, step):
    point = Mesh(np.array([(0.5, 0.5, 1 - 2 * 1000.75 / 65535)]), np.array([[0]]))
    buffers = drawn(paths, Draw(point, surface=WHITE), 1, DepthFormat.BITS_16, truncated_depth=truncated)
    assert buffers.depth[0, 0] * 65535 == pytest.approx(step, abs=0.01)


@pytest.mark.parametrize(("second", "is_even", "mixed"), [(11, False, 11), (11, True, 10), (13, True, 12)])
def test_halfway_between_two_bytes_a_filter_rounds_by_its_rule(paths, second, is_even, mixed):
    texture = Texture(np.uint8([[[10] * 4, [second] * 4]]))
    corners = np.array([(0, 0, 0), (64, 0, 0), (0, 64, 0)])
    mesh = Mesh(corners, np.array([(0, 1, 2)]), uvs=np.full((3, 2), 0.5))
    draw = Draw(mesh, surface=Surface(Shading.UNLIT, WHITE.material, base=Layer(texture, Filter.BILINEAR)))
    assert drawn(paths, draw, even_filter_ties=is_even).color[20, 10, 0] == mixed


def test_a_point_moves_by_the_offset(paths):
    draw = Draw(Mesh(np.array([(8.45, 8.55, 0)]), np.array([[0]])), surface=WHITE, state=State(point_size=2))
    moved = drawn(paths, draw, point_offset=(0.125, -0.125)).color[::-1, :, 0]
    assert np.argwhere(moved.T).tolist() == [[8, 7], [8, 8], [9, 7], [9, 8]]


@pytest.mark.parametrize(("level", "mixed"), [(1.2, 1.0), (1.4, 1.3), (1.5, 1.5), (1.8, 2.0)])
def test_a_shortened_blend_mixes_two_levels_only_near_their_middle(paths, level, mixed):
    seen = mip_level(paths, (2**level, 0), (0, 0), logarithm=Logarithm.EXACT, mip_blend=0.5)
    assert seen == pytest.approx(mixed, abs=0.02)


@pytest.mark.parametrize(("is_kept", "pixels"), [(False, 0), (True, 2 * 6)])
def test_a_point_whose_centre_is_beside_the_view(paths, is_kept, pixels):
    centres = np.array([(-1.0, 8.0, 0), (1e12, 8.0, 0), (8.0, 8.0, 5)])
    draw = Draw(Mesh(centres, np.arange(3)[:, None]), surface=WHITE, state=State(point_size=6))
    assert np.count_nonzero(drawn(paths, draw, keeps_clipped_points=is_kept).color[..., 0]) == pixels


@pytest.mark.parametrize(
    ("rules", "by_constant", "by_uniform"),
    [
        ({}, None, None),
        ({"multiplied_powers": [3]}, -0.125, None),
        ({"multiplied_powers": [2], "negative_power": "zero"}, 0, 0),
        ({"negative_power": "absolute"}, 0.125, 0.125),
        ({"negative_power": "signed"}, -0.125, -0.125),
    ],
)
def test_each_rule_for_the_power_of_a_negative_number(shaded, paths, rules, by_constant, by_uniform):
    text = """uniform float three = 3.0, x = -0.5;
    float raised(float base, float exponent) { return pow(base, exponent); }
    void main() { float n = 1.0 + 2.0; gl_FragColor = 0.5 + vec4(raised(x, n), pow(x, three), 0.0, 0.0); }"""
    red, green = paths.picture(shaded(text, rules=rules), "cpu", (4, 4)).image[0, 0, :2]
    assert [red, green] == [0 if power is None else round(255 * (0.5 + power)) for power in (by_constant, by_uniform)]


@pytest.mark.parametrize("exponent", ["1.0", "2.0", "3.0", "4.0", "5.0", "2.5", "2.0 + iTime"])
def test_the_cpu_path_takes_powers_as_this_driver_does(shaded, gl, exponent):
    text = f"void mainImage(out vec4 c, vec2 p) {{ c = vec4(0.5 + 0.5 * pow(p.x / 32.0 - 1.0, {exponent})); }}"
    assert report_on(gl, shaded(text), (64, 8)).over_tolerance == 0


def test_a_probe_that_no_value_fits_leaves_the_default(paths):
    pictures = {key: paths.cpu.render(frame).color for key, frame in probe_frames().items()}
    for key in ("mip_logarithm", "mip_bits", "mip_blend", "mip_footprint", "derivatives", "mip_per"):
        pictures[key] = paths.cpu.render(probe_frames()[key], Rules(level_bias=0.37)).color
    assert fit_rules(paths, pictures).rules == Scene().rules.model_dump(mode="json")


def test_a_driver_that_resolves_srgb_as_it_is_encoded(gl, monkeypatch):
    driver, blit = gl.gpu._gl, gl.gpu._gl.BlitFramebuffer

    def as_before_opengl_4_4(*arguments):
        driver.Disable(FRAMEBUFFER_SRGB)
        blit(*arguments)

    monkeypatch.setattr(driver, "BlitFramebuffer", as_before_opengl_4_4)
    scene = viewer.load().updated({"render.samples": 4, "render.linear": True})
    measured = fit_rules(gl, probe_pictures(gl)).rules
    assert measured["srgb_resolve"] == "encoded"
    assert report_on(gl, scene.updated({"rules": measured}), SIZE).passed
    unmeasured = report_on(gl, scene.updated({"rules": measured | {"srgb_resolve": "linear"}}), SIZE)
    assert unmeasured.outcome == Outcome.LEGAL


def test_passing_by_explanations_is_not_called_a_match(paths):
    scene = viewer.load("affine")
    card = Picture("reference", "", paths.picture(scene.updated({"rules.mip_footprint": "sum"}), "cpu", SIZE).image)
    report = report_on(paths, scene, SIZE, (card, "cpu"), budget_counts="unexplained")
    assert report.passed
    assert "differ only as drivers may" in report.verdict


def test_every_rule_has_a_probe(gl):
    sampled = {*fit_sample_rules(sample_pictures(gl.gpu)), "positions_of_2", "positions_of_8"}  # if it has those
    direct = set(fit_direct_rules(direct_pictures(gl.gpu)))
    assert set(PROBES) | sampled | direct == set(Scene().rules.model_dump())


@settings(max_examples=settings.default.max_examples // 4, phases=[Phase.generate])
@given(st.fixed_dictionaries({key: st.sampled_from(list(probe.values)) for key, probe in PROBES.items()}))
def test_the_probes_find_rules_that_draw_as_any_card_does(paths, rules):
    card = Scene().updated({"rules": rules})
    pictures = {key: paths.cpu.render(frame, rules_of(card)).color for key, frame in probe_frames().items()}
    measured = fit_rules(paths, pictures)
    theirs = paths.picture(viewer.load().updated({"rules": rules}), "cpu", SIZE).image
    twin = viewer.load().updated({"rules": measured.rules})
    assert report_on(paths, twin, SIZE, (Picture("reference", "card", theirs), "cpu")).passed, measured


def test_the_default_rules_are_those_measured_on_llvmpipe(gl):
    expected = Scene().rules.model_dump(mode="json") | {"multiplied_powers": [0, 1, 2, 3, 4]}
    if "Mesa 22." in gl.gpu.context.info["GL_VERSION"]:  # it colours multisampled lines half a pixel off
        expected |= {"sampled_line_shift": 0.5, "multiplied_powers": [0, 1, 2, 4]}
    assert "llvmpipe" not in gl.gpu.renderer or fit_rules(gl, probe_pictures(gl)).rules == expected


def test_the_three_states_of_a_verdict(paths):
    scene = viewer.load("affine")
    right = paths.picture(scene, "cpu", SIZE).image
    legal = paths.picture(scene.updated({"rules.mip_footprint": "sum"}), "cpu", SIZE).image
    wrong = right.copy()
    wrong[100:120, :, 2] ^= 128
    reports = [report_on(paths, scene, SIZE, (Picture("reference", "", each), "cpu")) for each in (right, legal, wrong)]
    assert [each.outcome for each in reports] == [Outcome.MATCH, Outcome.LEGAL, Outcome.DIFFERENT]
    assert [(each.passed, each.legal) for each in reports] == [(True, True), (False, True), (False, False)]


def test_a_cause_is_given_only_where_it_applies(paths):
    """The left floor has the nearest filter, and the right one is trilinear."""
    scene = viewer.load("filters")
    card = paths.picture(scene.updated({"rules": {"mip_footprint": "sum", "filter_bits": 4}}), "cpu", SIZE).image
    nudged = scene.updated({"object.0.material.uv_offset": [1e-5, 1e-5]})
    causes = report_on(paths, nudged, SIZE, (Picture("reference", "", card), "cpu")).cause_map
    left, right = causes[:, : SIZE[0] // 3], causes[:, SIZE[0] // 2 :]
    assert Cause.FILTER in right and Cause.TEXEL not in right and Cause.BLEND not in causes
    assert Cause.TEXEL in causes[:, : SIZE[0] // 2] or not left.any()


@needs_mesa
def test_whose_rules_win(gl, tmp_path):
    def on_softpipe(*arguments):
        return python("-m", "viewer", *arguments, "--size", "160x120", cwd=tmp_path, **SOFTPIPE)

    measured = json.loads(on_softpipe("diff", "affine", "--json", "-o", "out", "--set", "rules.tie=top-left").stdout)
    assert measured["passed"] and (measured["rules"]["tie"], measured["rules"]["mip_logarithm"]) == (
        "top-left",
        "exact",
    )
    on_softpipe("render", "out/scene.toml", "-o", "again.png")
    assert (tmp_path / "again.png").read_bytes() == (tmp_path / "out" / "cpu.png").read_bytes()

    unmeasured = on_softpipe("diff", "affine", "--no-driver-rules", "-o", "plain", "--search-seconds", "inf")
    assert unmeasured.returncode == 1 and "only as drivers may" in unmeasured.stdout
    assert "--budget-counts unexplained" in unmeasured.stdout
    on_softpipe("render", "affine", "-o", "own.png")
    assert (tmp_path / "own.png").read_bytes() == (tmp_path / "plain" / "cpu.png").read_bytes()
