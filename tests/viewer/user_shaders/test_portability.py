"""Valid shaders run on every driver, and what works only on some gets a warning."""

import re

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.helpers import needs_mesa, python
from tests.portable_shaders import ES_100, ES_300, GREY, NEW, OLD, REFUSED_ELSEWHERE, SOUND, TOY
from viewer.errors import ShaderFault

PASTED = {
    "no-break space": OLD.format("\u00a00.5"),
    "zero width space": OLD.format("0.\u200b5"),
    "ideographic space": OLD.format("0.5\u3000"),
    "en dash": OLD.format("1.0 \u2013 0.5"),
    "minus sign": OLD.format("1.0 \u2212 0.5"),
    "Markdown fence": "```glsl\n#version 120\n" + OLD.format("0.5") + "```\n",
}
REFUSED = {
    "em dash": (OLD.format("1.0 \u2014 0.5"), 1),
    "fullwidth semicolon": ("\nconst float a = 0.5\uff1b\n" + OLD.format("a"), 2),
    "multiplication sign": (OLD.format("1.0 \u00d7 0.5"), 1),
    "how HTML writes <": (OLD.format("1.0 &lt; 0.5"), 1),
    "not even a space": ("#define A 1.0 \\ \n" + OLD.format("A"), 2),
    "comment ends in a backslash": ("\n// C:\\shaders\\\nconst float a = 0.5;\n" + OLD.format("a"), 2),
}


def is_grey(image):
    return np.abs(image - 128).max() <= 1


def driver_text(scene):
    (shaders,) = scene.arrangement.shaders.values()
    return shaders.program.fragment.driver_texts[0]


@pytest.mark.parametrize("name", GREY)
def test_it_draws_on_both_paths(shaded, draw, name):
    assert is_grey(draw(shaded(GREY[name]), (8, 8)))


@pytest.mark.parametrize("words", REFUSED_ELSEWHERE)
def test_what_strict_compilers_refuse_gets_a_warning(shaded, words):
    assert any(words in warning for warning in shaded(REFUSED_ELSEWHERE[words]).warnings)


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_shader_gets_no_warning(shaded, name):
    uniforms = {"map": "checker"} if "sampler2D map" in SOUND[name] else {}  # an unset one gets a warning of its own
    assert shaded(SOUND[name], shader__uniforms=uniforms).warnings == ()


def test_shadertoy_s_want_of_conversions_gets_a_warning(shaded):
    (warning,) = shaded(TOY.format("0.5 * 1")).warnings
    assert "Shadertoy refuses an integer" in warning


def test_two_precisions_for_one_uniform_get_a_warning(shaded):
    vertex = "#version 300 es\nin vec4 position;\nuniform float time;\nvoid main() { gl_Position = position + time; }"
    fragment = "#version 300 es\nprecision mediump float;\nuniform {} float time;\n"
    (warning,) = shaded(fragment.format("") + NEW.format("time"), vertex).warnings
    assert "'time' is mediump here, but highp" in warning
    assert shaded(fragment.format("highp") + NEW.format("time"), vertex).warnings == ()


def test_the_driver_gets_no_precision_of_a_sampler(shaded):
    assert not re.search(r"p\s+sampler", driver_text(shaded(SOUND["a sampler's precision"])))


def test_a_renamed_uniform_is_set_by_the_name_that_the_user_wrote(shaded, draw):
    text = "struct S { float sample; };\nuniform S patch;\n" + OLD.format("patch.sample")
    assert is_grey(draw(shaded(text, shader__uniforms={"patch": {"sample": 0.5}})))


def test_a_loop_picks_each_sampler_of_an_array(shaded, draw, tmp_path):
    for color in ("red", "blue"):
        Image.new("RGB", (2, 2), color).save(tmp_path / f"{color}.png")
    text = """uniform sampler2D layers[2];
    vec4 middle(sampler2D image) { return texture2D(image, vec2(0.5)); }
    void main() {
        vec4 sum = vec4(0.0);
        for (int i = 0; i < 2; i++) sum += 0.2 * texture2D(layers[i],
            vec2(0.5)) + 0.4 * float(i) * middle(layers[1 - i]);
        gl_FragColor = sum;
    }"""
    layers = [str(tmp_path / "red.png"), str(tmp_path / "blue.png")]
    assert draw(shaded(ES_100 + text, shader__uniforms={"layers": layers}))[0, 0].tolist() == [153, 0, 51]


@needs_mesa
def test_a_driver_without_the_packing_functions_is_given_them(gl, tmp_path):
    text = """out vec4 color;
    void main() {
        vec2 v = (gl_FragCoord.xy - 31.7) * vec2(0.037, exp2(gl_FragCoord.x * 0.7 - 27.0));
        uvec3 bits = uvec3(packHalf2x16(v), packSnorm2x16(v), packUnorm2x16(v));
        vec2 back = fract(unpackHalf2x16(bits.x & 0xFBFFFFFFu)) + unpackSnorm2x16(bits.y) + unpackUnorm2x16(bits.z);
        color = vec4(float(bits.x % 251u) / 255.0, float((bits.y ^ bits.z) % 251u) / 255.0, dot(back, vec2(0.15)), 1.0);
    }"""
    (tmp_path / "a.frag").write_text(
        ES_300 + text.replace("exp2(gl_FragCoord.x * 0.7", "exp2(floor(gl_FragCoord.x * 0.7)")
    )
    command = ["-m", "viewer", "diff", "a.frag", "--size", "64x64", "--budget", "0"]
    result = python(*command, cwd=tmp_path, MESA_EXTENSION_OVERRIDE="-GL_ARB_shading_language_packing")
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("words", PASTED)
def test_what_comes_with_pasting_is_mended_with_a_warning(shaded, draw, words):
    scene = shaded(PASTED[words])
    assert is_grey(draw(scene, (8, 8)))
    (warning,) = scene.warnings
    assert words in warning


@pytest.mark.parametrize("words", REFUSED)
def test_what_cannot_be_mended_is_named(shaded, words):
    text, line = REFUSED[words]
    with pytest.raises(ShaderFault, match=words) as caught:
        shaded(text)
    assert caught.value.line == line


def test_a_comment_that_swallows_a_statement_gets_a_warning(shaded):
    (warning,) = shaded("void main() {\ngl_FragColor = vec4(1.0); // a\\\ngl_FragColor *= 0.5;\n}").warnings
    assert ":2:31: this comment ends in a backslash" in warning


@pytest.mark.parametrize(
    ("encoding", "words"), [("cp932", "色の表"), ("cp932", "能"), ("cp950", "計算成功"), ("gbk", "颜色繺")]
)
def test_a_character_s_second_byte_is_no_backslash(tmp_path, draw, encoding, words):
    comment = f"// {words}".encode(encoding)
    assert comment.endswith(b"\\")
    (tmp_path / "a.frag").write_bytes(comment + b"\n" + OLD.format("0.5").encode())
    assert is_grey(draw(viewer.load(tmp_path / "a.frag"), (8, 8)))


def test_an_include_keeps_a_name_that_holds_a_renamed_word(shaded, draw, tmp_path):
    (tmp_path / "gl_round.varying.round.glsl").write_text("float round(float x) { return 0.5; }")
    assert is_grey(draw(shaded('#include "gl_round.varying.round.glsl"\n' + OLD.format("round(3.0)"))))


def test_a_guarded_file_counts_once(shaded, draw, tmp_path):
    (tmp_path / "0.glsl").write_text(f"/* {'words ' * 100_000} */\n#ifndef GREY\n#define GREY 0.5\n#endif\n")
    for level in range(1, 12):
        (tmp_path / f"{level}.glsl").write_text(f'#include "{level - 1}.glsl"\n' * 9)
    assert is_grey(draw(shaded('#include "11.glsl"\n' + OLD.format("GREY"))))


def test_a_file_with_no_guard_is_read_each_time(shaded, draw, tmp_path):
    (tmp_path / "more.glsl").write_text("+ 0.25")
    assert is_grey(draw(shaded(OLD.format('0.0\n#include "more.glsl"\n#include "more.glsl"\n'))))


def chain_of_calls(length):
    functions = [f"float f{number}(float x) {{ return f{number - 1}(x); }}\n" for number in range(1, length)]
    return "float f0(float x) { return x; }\n" + "".join(functions) + OLD.format(f"f{length - 1}(0.5)")


def test_a_long_chain_of_calls_is_no_recursion(shaded, draw):
    assert is_grey(draw(shaded(chain_of_calls(300)), (8, 8)))
    with pytest.raises(ShaderFault, match="calls are nested more than the limit"):
        shaded(chain_of_calls(1100))


def test_a_main_for_another_tool_does_not_hide_shadertoy_s(shaded, draw):
    assert is_grey(draw(shaded(TOY.format("0.5") + "#ifdef DESKTOP\nvoid main() {}\n#endif\n")))
