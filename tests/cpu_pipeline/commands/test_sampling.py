"""Sampling, against the equations of the specification."""

import dataclasses

import numpy as np
import pytest

from cpu_pipeline.commands import (
    CommandList,
    Filtering,
    Framebuffer,
    ImageKind,
    RenderPass,
    Sampler,
    State,
    Wrap,
)
from cpu_pipeline.commands.rules import Rules
from cpu_pipeline.commands.state import (
    Compare,
)
from tests.command_helpers import drawn, filled, image_of, target_of

NEAREST, LINEAR = Filtering.NEAREST, Filtering.LINEAR
CLAMPED = (Wrap.CLAMP,) * 3
RAMP = np.arange(4.0).reshape(1, 1, 4, 1)


def numbered_levels(name="r32f"):
    """Make an image of 8x8, each of whose texels holds the number of its level."""
    return image_of(ImageKind.TWO_D, name, *(np.full((1, 8 >> level, 8 >> level, 1), level) for level in range(4)))


@pytest.mark.parametrize(
    ("wrap", "expected"),
    [
        (Wrap.REPEAT, [2, 3, 0, 1, 2, 3, 0, 1]),
        (Wrap.CLAMP, [0, 0, 0, 1, 2, 3, 3, 3]),
        (Wrap.MIRROR, [1, 0, 0, 1, 2, 3, 3, 2]),
        (Wrap.BORDER, [9, 9, 0, 1, 2, 3, 9, 9]),
    ],
)
def test_what_lies_outside_an_image(executor, wrap, expected):
    sampler = Sampler(image_of(ImageKind.ONE_D, "r32f", RAMP), NEAREST, NEAREST, wrap=(wrap,) * 3, border=(9,) * 4)
    draw = filled("uniform sampler1D image;", "texture(image, (at.x - 2.0) / 4.0)", image=sampler)
    assert drawn(executor, draw)[0, :, 0].tolist() == expected


def test_a_volume_whose_texels_are_linear_is_filtered_to_that_function(executor):
    z, y, x = np.indices((4, 4, 4))
    sampler = Sampler(image_of(ImageKind.THREE_D, "r32f", (x + 2 * y + 4 * z)[..., None]))
    draw = filled("uniform sampler3D image;", "texture(image, (vec3(at / 4.0, 1.25) + 0.5) / 4.0)", image=sampler)
    y, x = (np.indices((8, 8)) + 0.5) / 4
    assert drawn(executor, draw)[..., 0] == pytest.approx(x + 2 * y + 5, abs=0.03)


@pytest.mark.parametrize(
    ("settings", "level"),
    [
        ({}, 1),
        ({"lod_bias": 0.5}, 1.5),
        ({"min_lod": 2.25}, 2.25),
        ({"max_lod": 0.5}, 0.5),
        ({"max_level": 0}, 0),
        ({"base_level": 2}, 2),
        ({"between_levels": NEAREST, "lod_bias": 0.7}, 2),
    ],
)
def test_the_level_that_is_read_where_a_pixel_spans_two_texels(executor, settings, level):
    sampler = Sampler(numbered_levels(), **{"between_levels": LINEAR, **settings})
    draw = filled("uniform sampler2D image;", "texture(image, at / 4.0)", image=sampler)
    assert drawn(executor, draw)[..., 0] == pytest.approx(level, abs=0.02)


@pytest.mark.parametrize(("step", "expected"), [(0.25, 0.125), (1.5, 1)])
def test_a_rectangle_is_magnified_and_minified_by_its_own_filters(paths, step, expected):
    sampler = Sampler(image_of(ImageKind.RECTANGLE, "r32f", RAMP), minify=NEAREST, magnify=LINEAR, wrap=CLAMPED)
    draw = filled("uniform sampler2DRect image;", f"texture(image, vec2(0.5 + at.x * {step}, 0.5))", image=sampler)
    assert drawn(paths.cpu, draw)[0, 0, 0] == pytest.approx(expected)


def test_integers_with_no_mip_filter_come_from_the_base_level(paths):
    sampler = Sampler(numbered_levels("r8i"), NEAREST, NEAREST, base_level=1)
    assert (
        drawn(paths.cpu, filled("uniform isampler2D image;", "texture(image, at)", image=sampler))[..., 0] == 1
    ).all()


INCOMPLETE = {
    "no image": Sampler(),
    "a missing level": Sampler(image_of(ImageKind.TWO_D, "r32f", RAMP + 1), between_levels=LINEAR),
    "a base level past the last": Sampler(numbered_levels(), between_levels=LINEAR, base_level=2, max_level=1),
}


@pytest.mark.parametrize("sampler", INCOMPLETE.values(), ids=INCOMPLETE)
def test_an_incomplete_image_is_opaque_black(executor, sampler):
    assert (
        drawn(executor, filled("uniform sampler2D image;", "texture(image, at)", image=sampler)) == (0, 0, 0, 1)
    ).all()


def test_a_swizzle_picks_each_channel(executor):
    sampler = Sampler(image_of(ImageKind.TWO_D, "rg32f", [[[(2, 3)]]]), swizzle="g1r0")
    assert (
        drawn(executor, filled("uniform sampler2D image;", "texture(image, at)", image=sampler)) == (3, 1, 2, 0)
    ).all()


def test_a_shadow_sampler_filters_after_it_has_compared(executor):
    depths = image_of(ImageKind.TWO_D, "depth24", [[[[0.25], [0.75]]]])
    sampler = Sampler(depths, wrap=CLAMPED, compare=Compare.LESS)
    draw = filled("uniform sampler2DShadow image;", "texture(image, vec3(0.25 + at.x / 16.0, 0.5, 0.5))", image=sampler)
    assert drawn(executor, draw)[0, :, 0] == pytest.approx((np.arange(8) + 0.5) / 8, abs=0.01)


@pytest.mark.parametrize(("is_seamless", "at_edge", "at_corner"), [(False, 0, 0), (True, (0 + 2) / 2, (0 + 2 + 4) / 3)])
def test_a_seamless_cube_mixes_the_faces_that_meet(paths, is_seamless, at_edge, at_corner):
    faces = np.broadcast_to(np.arange(6.0)[:, None, None, None], (6, 4, 4, 1))
    sampler = Sampler(image_of(ImageKind.CUBE, "r32f", faces), wrap=CLAMPED)
    color = "texture(image, vec3(1.0001, 1, 0)).r, texture(image, vec3(1.0001, 1, 1)).r, 0, 0"
    draw = filled("uniform samplerCube image;", color, state=State(seamless_cubes=is_seamless), image=sampler)
    assert drawn(paths.cpu, draw)[0, 0, :2] == pytest.approx((at_edge, at_corner), abs=0.01)


@pytest.mark.parametrize(("allowed", "of_driver", "level"), [(1, 16, 3), (4, 16, 1), (16, 16, 0), (16, 2, 2)])
def test_anisotropy_reads_a_finer_level_along_a_footprint_of_eight_by_one(paths, allowed, of_driver, level):
    sampler = Sampler(numbered_levels(), between_levels=LINEAR, anisotropy=allowed)
    draw, target = (
        filled("uniform sampler2D image;", "texture(image, at / vec2(1, 8))", image=sampler),
        target_of("r32f"),
    )
    paths.cpu.draw(CommandList((RenderPass(Framebuffer((target,)), (draw,)),)), Rules(most_anisotropy=of_driver))
    assert paths.cpu.read(target) == pytest.approx(level, abs=0.01)


def test_gathering_gives_four_texels_from_the_upper_left_clockwise(paths):
    sampler = Sampler(image_of(ImageKind.TWO_D, "r32f", np.arange(4).reshape(1, 2, 2, 1)))
    draw = filled("uniform sampler2D image;", "textureGather(image, vec2(0.5))", version=400, image=sampler)
    assert (drawn(paths.cpu, draw) == (2, 3, 1, 0)).all()


@pytest.mark.parametrize("wild", ["2e9", "-2e9", "1.0 / zero", "zero / zero"])
@pytest.mark.parametrize("wrap", Wrap)
def test_no_coordinate_reaches_outside_its_image(paths, wild, wrap):
    ones = [np.ones((4 >> level, 4 >> level, 4 >> level, 1)) for level in range(3)]
    sampler = Sampler(image_of(ImageKind.THREE_D, "r32f", *ones), NEAREST, NEAREST, NEAREST, (wrap,) * 3, (1,) * 4)
    filtered = f"textureLod(image, vec3({wild}), {wild}).r, textureGrad(image, at.xyx, vec3({wild}), vec3({wild})).r"
    color = f"{filtered}, texelFetch(image, ivec3(1 << 30), 0).r, texelFetch(image, ivec3(0), -5).r"
    draw = filled("uniform sampler3D image; uniform float zero;", color, image=sampler)
    assert (drawn(paths.cpu, draw) == (1, 1, 0, 0)).all()


@pytest.mark.parametrize("name", ["rgba8", "rg16f", "rgba32f"])
@pytest.mark.parametrize("filtering", [Filtering.NEAREST, Filtering.LINEAR])
@pytest.mark.parametrize("wrap", [Wrap.REPEAT, Wrap.MIRROR, Wrap.CLAMP])
def test_the_short_way_through_one_level_gives_the_same_bits(paths, name, filtering, wrap):
    target = target_of(name, (13, 10))
    noise = filled("", "fract(sin(at.xyxy * at.yxxy + vec4(0, 1, 2, 3)) * 99.0)")
    paths.cpu.draw(CommandList((RenderPass(Framebuffer((target,)), (noise,)),)))
    short = Sampler(target.image, filtering, filtering, None, (wrap,) * 3)
    place = "(at - 9.0) / vec2(13, 10) * (at.y < 16.0 ? 1.0 : at.y < 32.0 ? 0.11 : 2.7)"
    color = f"texture(image, {place}) + texelFetch(image, ivec2(at) - 3, 0)"
    pictures = [
        drawn(paths.cpu, filled("uniform sampler2D image;", color, image=each), size=(40, 48))
        for each in (short, dataclasses.replace(short, lod_bias=0.5))  # a bias rules out the short way
    ]
    assert np.array_equal(*pictures)
