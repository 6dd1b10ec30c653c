"""A shader is data: whatever it holds, the result is a picture or a clear error."""

import contextlib
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import viewer
from tests.helpers import needs_posix, python
from viewer.errors import RastertwinError, ShaderFault
from viewer.user_shaders.files import examples

MAIN = "void main() { gl_FragColor = vec4(1.0); }"
FAULTS = {
    "void main() {\n  float x = 1.0\n  x = 2.0;\n}": (2, "; is missing"),
    "/* a\n b */ void main() {\n  vec3 v = vec2(1.0);\n}": (3, "vec3"),
    "void main() {\n\n  gl_FragColor = vec4(lenght(vec2(1)));\n}": (3, "did you mean 'length'"),
    "#define A \\\n 1\nvoid main() { int x = A + y; }": (3, "no variable 'y'"),
    "float f(float x) { return f(x); }\nvoid main() { f(1.0); }": (1, "recursion"),
    "#version 430\nbuffer Data { float x; };\n" + MAIN: (2, "storage buffers"),
    "#version 400\nuniform double x;\n" + MAIN: (2, "double"),
    "#version 470\n" + MAIN: (1, "'470' is not supported"),
    "void main() { EmitVertex(); }": (1, "only a geometry shader"),
    "float big[100000];\n" + MAIN: (1, "limit"),
    "void main() { float x = " + "(" * 5000 + "1.0" + ")" * 5000 + "; }": (1, "nest"),
    "".join(f"#define A{n} A{n + 1} A{n + 1}\n" for n in range(40)) + "A0": (41, "tokens"),
    "void main() {\n  float x = 0.0;\n  while (x < 1.0) x *= 2.0;\n  gl_FragColor = vec4(x);\n}": (3, "endless"),
    '#include "own.frag"\n' + MAIN: (1, "include itself"),
    '#include "../secret.glsl"\n' + MAIN: (1, "outside"),
}


@pytest.mark.parametrize("text", FAULTS, ids=[words for _, words in FAULTS.values()])
def test_a_fault_is_named_at_its_line(shaded, draw, text):
    with pytest.raises(ShaderFault) as caught:
        draw(shaded(text))
    assert (caught.value.line, FAULTS[text][1] in caught.value.reason) == (FAULTS[text][0], True), caught.value


def test_the_command_shows_the_line_of_an_included_file_with_no_opengl(tmp_path):
    (tmp_path / "a.frag").write_text('#include "lib/b.glsl"\n' + MAIN)
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "b.glsl").write_text("\nfloat half_of(float x) { return x / too; }")
    result = python(
        "-m", "viewer", "render", "a.frag", "-o", "a.png", cwd=tmp_path, __EGL_VENDOR_LIBRARY_FILENAMES="none"
    )
    first, line, mark = result.stderr.splitlines()
    assert result.returncode == 2 and "b.glsl:2:37: there is no variable 'too'" in first
    assert line[mark.index("^") :].startswith("too")


@needs_posix
def test_a_link_leads_no_include_out_of_the_folder(shaded, tmp_path, tmp_path_factory):
    (secret := tmp_path_factory.mktemp("other") / "secret.glsl").write_text(MAIN)
    (tmp_path / "link.glsl").symlink_to(secret)
    for name in ("link.glsl", secret):
        with pytest.raises(ShaderFault, match="outside"):
            shaded(f'#include "{name}"')


def test_a_wild_index_stays_inside_its_array(shaded, paths):
    text = """uniform int far = 2000000000; uniform float list[3] = float[](0.2, 0.4, 0.6);
    void main() {
        float before = 1.0, own[8] = float[](0., 0., 0., 0., 0., 0., 0., 0.);
        own[far] = own[-far] = 0.4;
        gl_FragColor = vec4(list[far], own[7] * before, list[-far], texelFetch(iChannel0, ivec2(far), far).a);
    }"""
    assert paths.picture(shaded(text), "cpu", (4, 4)).image[0, 0, :3].tolist() == [153, 102, 51]


def test_an_endless_loop_never_reaches_the_driver(shaded, gl, monkeypatch):
    monkeypatch.setattr(gl.gpu, "draw", lambda *_: pytest.fail("the driver was given it"))
    with pytest.raises(ShaderFault, match="endless"):
        gl.picture(shaded(None, "void main() { gl_Position = vec4(0); for (;;) gl_Position.x += 1.0; }"), "gpu", (8, 8))


TEXTS = [files["fragment"].read_text() for files in examples().values() if list(files) == ["fragment"]]
PIECES = [
    "",
    ";",
    "{",
    "}",
    "(",
    ")",
    "[",
    "]",
    "#",
    "\n#if 1\n",
    "/*",
    "\\",
    "\0",
    "é",
    "1e99",
    "0x",
    "-",
    "=",
    ".",
    "0",
]


@settings(max_examples=150)
@given(st.sampled_from(TEXTS), st.randoms(use_true_random=True))
def test_a_damaged_shader_gives_a_picture_or_a_clear_error(tmp_path, shared_paths, text, random):
    words = re.findall(r"\w+\.?\w*|\s+|.", re.sub("//.*", "", text))
    for _ in range(random.randint(1, 2)):
        index = random.randrange(len(words))
        alike = [each for each in words if each[:1].isalpha() == words[index][:1].isalpha()]
        words[index] = random.choice(random.choice([PIECES, alike, alike]))
    (tmp_path / "damaged.frag").write_text("".join(words), encoding="utf-8")
    with contextlib.suppress(RastertwinError):
        assert shared_paths.picture(viewer.load(tmp_path / "damaged.frag"), "cpu", (8, 8)).size == (8, 8)
