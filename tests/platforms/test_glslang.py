"""Mesa accepts GLSL that other drivers refuse, so Khronos's validator reads every program too."""

import subprocess

import moderngl

import viewer
from tests.helpers import ROOT
from viewer.compare.driver import probe_pictures
from viewer.rendering.paths import Paths
from viewer.scene.loading import built_in_scenes

SUFFIXES = {"vertex_shader": "vert", "geometry_shader": "geom", "fragment_shader": "frag"}


def test_every_program_of_the_built_in_scenes_is_valid(monkeypatch, tmp_path):
    subprocess.run(
        ["sh", "-c", '. "$(dirname "$0")/common"; debian_packages glslang-tools', ROOT / ".ci" / "run"], check=True
    )
    programs, link = set(), moderngl.Context.program

    def recording(context, *in_order, **by_name):
        sources = dict(zip(("vertex_shader", "fragment_shader"), in_order, strict=False)) | by_name
        programs.add(tuple((SUFFIXES[stage], text) for stage, text in sources.items() if stage in SUFFIXES and text))
        return link(context, **sources)

    monkeypatch.setattr(moderngl.Context, "program", recording)
    paths = Paths()
    probe_pictures(paths)
    for name in built_in_scenes():
        paths.picture(viewer.load(name), "gpu", (16, 12))
    panes = [(ROOT / "shaders" / f"pane_{stage}.glsl").read_text(encoding="utf-8") for stage in ("vertex", "fragment")]
    programs.add(tuple(zip(("vert", "frag"), panes, strict=True)))

    assert len(programs) > 100
    for program in programs:
        for suffix, text in program:
            (tmp_path / f"shader.{suffix}").write_text(text, encoding="utf-8")
        command = ["glslangValidator", "-l", *(f"shader.{suffix}" for suffix, _ in program)]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout
