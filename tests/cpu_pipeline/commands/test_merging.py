"""Formats, the fixed state and the commands that move texels, against values that are worked out by hand."""

import dataclasses

import numpy as np
import pytest

from cpu_pipeline.commands import (
    FORMATS,
    Blit,
    Clears,
    CommandList,
    DrawCall,
    Framebuffer,
    GenerateMips,
    Geometry,
    Image,
    ImageKind,
    RenderPass,
    Sampler,
    Slice,
    State,
)
from cpu_pipeline.commands.state import (
    Blend,
    BlendFunction,
    Compare,
    Equation,
    Factor,
    Stencil,
    StencilOp,
    StencilOps,
    StencilTest,
)
from tests.command_helpers import WHOLE_TARGET, drawn, filled, image_of, program_of, target_of

EACH_SAMPLE = ", ".join(f"texelFetch(image, ivec2(at), {sample}).r" for sample in range(4))


@pytest.mark.parametrize(
    ("name", "value", "stored"),
    [
        ("r8", 0.298, 76),
        ("srgb8_alpha8", 0.8, 231),
        ("r16", 2.0, 1),
        ("rgb10_a2", 0.3, 307 / 1023),
        ("r16f", 1 + 2**-11 - 2**-14, 1),
        ("r16f", -1000.0, -1000),
        ("r11f_g11f_b10f", 1.02, 1 + 1 / 64),
        ("r11f_g11f_b10f", -1.0, 0),
    ],
)
def test_a_colour_is_rounded_to_its_format(executor, name, value, stored):
    assert drawn(executor, filled("", repr(value)), name=name)[0, 0, 0] == pytest.approx(stored, rel=1e-6)


def test_alpha_has_a_blend_function_of_its_own_and_a_masked_channel_stays(executor):
    blend = Blend(True, Factor.SRC_ALPHA, Factor.ONE, alpha=BlendFunction(Factor.ONE, Factor.ONE, Equation.SUBTRACT))
    draw = filled("", "4, 6, 8, 0.5", state=State(blend=blend, channels=(0b1101,) * 8))
    assert (drawn(executor, draw, clear=(1, 2, 3, 4)) == (3, 2, 7, -3.5)).all()


def test_an_output_that_the_shader_lacks_keeps_its_colour(executor):
    written, kept = target_of("r32f"), target_of("r32f")
    clears = Clears(((5, 0, 0, 0),) * 2)
    executor.draw(CommandList((RenderPass(Framebuffer((written, kept)), (filled("", "1.0"),), clears),)))
    assert (executor.read(written) == 1).all()
    assert (executor.read(kept) == 5).all()


def test_each_side_has_its_own_stencil_test_and_mask(executor):
    replace = StencilOps(depth_pass=StencilOp.REPLACE)
    stencil = Stencil(
        True, Compare.ALWAYS, 0x0F, replace, replace, 255, 0x03, StencilTest(Compare.ALWAYS, 0xF0, 255, 0x30)
    )
    draws = [filled("", "1.0", state=State(clockwise_front=each, stencil=stencil)) for each in (False, True)]
    depth = target_of("depth24_stencil8")
    executor.draw(CommandList((RenderPass(Framebuffer(depth_stencil=depth), tuple(draws), Clears((), 1.0, 0x80)),)))
    assert executor.read(depth)[0, 0, 0].tolist() == pytest.approx([0.5, 0x83], abs=1e-6)
    lenient = [dataclasses.replace(each, state=dataclasses.replace(each.state, depth_write=False)) for each in draws]
    executor.draw(CommandList((RenderPass(Framebuffer(depth_stencil=depth), tuple(lenient), Clears((), 1.0, 0x80)),)))
    assert (executor.read(depth)[..., 1] == 0xB3).all()


def samples_covered(cpu, alpha, state):
    image = Image(ImageKind.MULTISAMPLE, FORMATS["r8"], (8, 8), samples=4)
    drawing = RenderPass(Framebuffer((Slice(image),)), (filled("", f"1, 1, 1, {alpha}", state=state),))
    cpu.draw(CommandList((drawing,)))
    return drawn(cpu, filled("uniform sampler2DMS image;", EACH_SAMPLE, image=Sampler(image)))


@pytest.mark.parametrize("alpha", [0, 0.25, 0.5, 0.75, 1])
def test_alpha_becomes_the_share_of_samples_that_are_covered(paths, alpha):
    assert samples_covered(paths.cpu, alpha, State(alpha_to_coverage=True)).mean() == alpha


def test_the_scissor_takes_whole_pixels_and_the_mask_single_samples(paths):
    expected = np.zeros((8, 8, 4))
    expected[2:6, 1:4] = 1, 0, 0, 1
    assert np.array_equal(samples_covered(paths.cpu, 1, State(scissor=(1, 2, 3, 4), sample_mask=0b1001)), expected)


@pytest.mark.parametrize(("enabled", "columns"), [(0, range(8)), (1, range(4, 8)), (2, range(6)), (3, range(4, 6))])
def test_only_the_enabled_distances_clip(paths, enabled, columns):
    distances = "gl_ClipDistance[0] = gl_Position.x; gl_ClipDistance[1] = 0.5 - gl_Position.x; }"
    program = program_of(WHOLE_TARGET.removesuffix("}") + distances, "out vec4 c; void main() { c = vec4(1); }")
    picture = drawn(paths.cpu, DrawCall(program, Geometry(count=3), State(clip_distances=enabled)))
    assert np.flatnonzero(picture[0, :, 0]).tolist() == list(columns)


def test_a_mip_level_is_the_mean_of_the_texels_under_it(executor):
    texels = np.random.default_rng(0).random((1, 4, 4, 1))
    image = dataclasses.replace(image_of(ImageKind.TWO_D, "r32f", texels), levels=3)
    executor.draw(CommandList((GenerateMips(image),)))
    assert executor.read(Slice(image, 2)).item() == pytest.approx(texels.mean(), abs=0.002)


def test_a_blit_can_mirror_and_stretch(executor):
    source, target = Slice(image_of(ImageKind.TWO_D, "r8ui", [[[[1], [2]]]])), target_of("r8ui", (6, 1))
    executor.draw(CommandList((Blit(source, target, target_corners=(5, 0, 1, 1)),)))
    assert executor.read(target).ravel().tolist() == [0, 2, 2, 1, 1, 0]


def counting(first, second):
    """Make commands that add one to what an image holds."""
    draw = filled("uniform sampler2D image;", "texture(image, at) + 1.0", image=Sampler(first.image))
    return RenderPass(Framebuffer((second,)), (draw,)), Blit(second, first)


def test_a_new_list_goes_on_from_the_last_and_the_same_list_begins_again(executor):
    first, second = target_of("r32f"), target_of("r32f")
    executor.draw(CommandList(counting(first, second)))
    again = CommandList(counting(first, second))
    for _ in range(3):
        executor.draw(again)
        assert (executor.read(first) == 2).all()
