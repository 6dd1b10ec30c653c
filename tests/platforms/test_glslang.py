"""Mesa accepts GLSL that other drivers refuse, so Khronos's validator reads every program too."""

import subprocess

import moderngl
import pytest

import viewer
from tests.helpers import ROOT
from tests.portable_shaders import GREY, REFUSED_ELSEWHERE
from viewer.compare.driver import probe_pictures
from viewer.gpu.programs import DriverProgram
from viewer.rendering.paths import Paths
from viewer.scene.loading import built_in_scenes

SUFFIXES = {"vertex_shader": "vert", "geometry_shader": "geom", "fragment_shader": "frag"}


@pytest.fixture(scope="module", autouse=True)
def validator():
    subprocess.run(
        ["sh", "-c", '. "$(dirname "$0")/common"; debian_packages glslang-tools', ROOT / ".ci" / "run"], check=True
    )


def complaints(program, folder):
    """Give what the validator says against pairs of a suffix and a text, or nothing if it takes them."""
    for suffix, text in program:
        (folder / f"shader.{suffix}").write_text(text, encoding="utf-8")
    command = ["glslangValidator", "-l", *(f"shader.{suffix}" for suffix, _ in program)]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    return result.stdout if result.returncode else ""


@pytest.mark.parametrize("name", GREY)
def test_the_driver_s_text_of_a_user_s_shader_is_valid(shaded, tmp_path, name):
    (shaders,) = shaded(GREY[name]).arrangement.shaders.values()
    vertex, fragment = shaders.program.vertex, shaders.program.fragment
    assert complaints([("vert", vertex.driver_texts[0]), ("frag", fragment.driver_texts[0])], tmp_path) == ""


@pytest.mark.parametrize("name", REFUSED_ELSEWHERE)
def test_what_is_warned_of_is_really_refused(tmp_path, name):
    assert complaints([("frag", REFUSED_ELSEWHERE[name])], tmp_path)


def test_every_program_of_the_built_in_scenes_is_valid(monkeypatch, tmp_path):
    programs, link = set(), moderngl.Context.program

    def recording(context, *in_order, **by_name):
        sources = dict(zip(("vertex_shader", "fragment_shader"), in_order, strict=False)) | by_name
        programs.add(tuple((SUFFIXES[stage], text) for stage, text in sources.items() if stage in SUFFIXES and text))
        return link(context, **sources)

    def recording_ours(program, gl, texts, make=DriverProgram.__init__):
        programs.add(tuple((SUFFIXES[f"{stage}_shader"], text) for stage, (text,) in texts.items()))
        make(program, gl, texts)

    monkeypatch.setattr(moderngl.Context, "program", recording)
    monkeypatch.setattr(DriverProgram, "__init__", recording_ours)
    paths = Paths()
    probe_pictures(paths)
    for name in built_in_scenes():
        paths.picture(viewer.load(name), "gpu", (16, 12))
    panes = [(ROOT / "shaders" / f"pane_{stage}.glsl").read_text(encoding="utf-8") for stage in ("vertex", "fragment")]
    programs.add(tuple(zip(("vert", "frag"), panes, strict=True)))

    assert len(programs) > 100
    for program in programs:
        assert complaints(program, tmp_path) == ""
