import errno
import importlib.util
import json
import os
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.helpers import needs_mesa, python
from viewer.compare import survey
from viewer.scene.loading import built_in_scenes

SMALL = ("--size", "96x72")
FILES = ["cpu.png", "diff.png", "gpu.png", "report.json", "scene.toml", "sheet.png"]


def read(path):
    return np.asarray(Image.open(path))


def test_diff_saves_what_draws_the_same_pictures_again(gl, cli):
    status, out, err = cli(
        "diff",
        *SMALL,
        "--json",
        "-o",
        "first",
        "--fog",
        "exp",
        "--no-blend",
        "--set",
        "camera.eye=[0,1,4]",
        "--shading",
        "flat",
    )
    report = json.loads(out)
    assert (status, err, sorted(os.listdir("first"))) == (0, "", FILES)
    assert report == json.loads(Path("first/report.json").read_bytes()) and report["size"] == [96, 72]
    assert {
        "version",
        "renderer",
        "pixels",
        "identical",
        "tolerance",
        "over_tolerance",
        "max_error",
        "psnr",
        "passed",
        "causes",
    } <= set(report)
    assert cli("diff", "first/scene.toml", "-o", "second")[0] == 0
    assert all((read(f"first/{name}.png") == read(f"second/{name}.png")).all() for name in ("gpu", "cpu", "diff"))
    assert viewer.load("first/scene.toml").render.shading == "flat"


def test_a_mismatch_has_status_1(gl, cli):
    status, out, _ = cli("diff", "cycle", *SMALL)
    assert status == 1 and out.startswith("The pictures differ:")
    assert (
        cli("diff", "cycle", *SMALL, "--budget", "5")[0] == cli("diff", "cycle", *SMALL, "--tolerance", "255")[0] == 0
    )


def test_flip_is_measured_where_its_library_has_a_wheel(gl, cli):
    status, out, err = cli("diff", "cycle", *SMALL, "--flip")
    if importlib.util.find_spec("flip_evaluator"):
        assert status == 1 and "Mean FLIP error" in out
    else:
        assert status == 2 and "pip install flip-evaluator" in err


def test_doctor_compares_the_built_in_scenes(gl, cli, monkeypatch):
    few = {name: built_in_scenes()[name] for name in ("fog", "cycle")}
    monkeypatch.setattr(survey, "built_in_scenes", lambda: few)
    status, out, _ = cli("doctor", "--scenes", *SMALL)
    rows = [[cell.strip() for cell in line.split("|")[1:3]] for line in out.splitlines() if line.startswith("| ")]
    assert (status, rows) == (0, [["Scene", "Result"], ["fog", "match"], ["cycle", "another algorithm"]])


def test_any_two_paths_can_be_compared(cli):
    assert cli("diff", "fog", *SMALL, "--paths", "cpu,ray", "-o", "out")[0] == 0
    assert Path("out/ray.png").exists()


@pytest.mark.parametrize("path", ["cpu", "gpu", "ray"])
def test_render_agrees_with_the_python_call(gl, cli, path):
    assert cli("render", *SMALL, "--path", path, "-o", "deep/picture.png")[0] == 0
    image = viewer.render(viewer.load(), path=path, size=(96, 72))
    assert image.shape == (72, 96, 4) and image.dtype == np.uint8 and (read("deep/picture.png") == image).all()


def test_pixel_scenes_and_info(gl, cli):
    history = json.loads(cli("pixel", "default", 40, 50, *SMALL, "--json")[1])
    assert (
        history["gpu"]["stencil"] == 0
        and np.abs(np.subtract(history["gpu"]["color"], history["cpu"]["color"])).max() <= 1
    )
    assert history["gpu"]["depth"] == pytest.approx(history["cpu"]["depth"], abs=1e-6)
    assert "rejected by culling" in cli("pixel", "default", 55, 48, *SMALL)[1]
    assert json.loads(cli("scenes", "--json")[1])[0]["name"] == "default" and "Shadows" in cli("scenes")[1]
    assert json.loads(cli("info", "piercing", "--json")[1])["triangles"] == 2 and "area" in cli("info", "piercing")[1]


def test_json_has_null_for_what_is_not_a_number(cli):
    """The pixel's centre is the vanishing point of the box's edges, where a line's weights are infinite."""
    text = cli("pixel", "ray-cornell", 0, 0, "--size", "1x1", "--set", "render.polygon=line", "--json")[1]
    assert [None] * 3 in [event["weights"] for event in json.loads(text, parse_constant=pytest.fail)["events"]]


def test_doctor_measures_rules_that_the_cpu_path_can_adopt(gl, cli):
    facts = json.loads(cli("doctor", "--json")[1])
    assert facts["renderer"] == gl.gpu.renderer and facts["limits"]["texture side"] >= 1024
    assert (
        json.loads(cli("diff", *SMALL, "--set", "rules.subpixel_bits=4", "--driver-rules", "--json", "-o", "out")[1])[
            "rules"
        ]
        == facts["rules"]
    )
    assert viewer.load("out/scene.toml").rules.model_dump(mode="json") == facts["rules"]


def test_the_benchmark_checks_its_pictures(gl, cli, monkeypatch):
    monkeypatch.setenv("LP_NUM_THREADS", "2")
    status, out, _ = cli(
        "bench", "--group=frames", "--group=fairness", "--only", "eight", "--frames", "2", *SMALL, "--json"
    )
    result = json.loads(out)
    assert (
        status == 0
        and result["same_pictures"]
        and [row["peer"] for row in result["rows"]] == ["OpenGL"] * 2 + ["plain shader"] * 2
    )
    assert cli("bench", "cycle", "--frames", "1", *SMALL)[0] == 1


def test_the_benchmark_takes_a_folder_and_leaves_out_what_does_not_open(gl, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("LP_NUM_THREADS", "2")
    for name, value in {"a.frag": "0.5", "b.frag": "p.x / 99.0", "broken.frag": "missing"}.items():
        (tmp_path / name).write_text(f"void mainImage(out vec4 color, vec2 p) {{ color = vec4({value}); }}")
    (tmp_path / "notes.txt").write_text("This is no shader.")
    status, out, errors = cli("bench", ".", "--frames", "2", *SMALL, "--json")
    first, second, median, decile = json.loads(out)["rows"]
    assert status == 0
    assert [first["name"], second["name"], decile["name"]] == ["a.frag", "b.frag", "the ninth decile of 2"]
    assert median["ratio"] == pytest.approx((first["ratio"] + second["ratio"]) / 2)
    assert "broken.frag is left out" in errors


def test_a_folder_with_nothing_to_time_is_refused(gl, cli):
    status, _, errors = cli("bench", ".")
    assert status == 2
    assert "no shader or capture" in errors


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["diff", "gone.obj"], "gone.obj"),
        (["diff", "defualt"], "did you mean 'default'"),
        (["info", "bad\x1b[2J\n.obj"], r"bad\x1b[2J\n.obj"),
        (["diff", "--set", "fog.densty=1"], "fog.density"),
        (["diff", "--set", "fog.density"], "KEY=VALUE"),
        (["diff", "--shading", "phnog"], "'phong'"),
        (["diff", "--size", "big"], "WIDTHxHEIGHT"),
        (["diff", "--size", "0x5"], "from 1 to"),
        (["diff", "--size", "99999x99999"], "from 1 to"),
        (["diff", "--budget", "nan"], "budget"),
        (["diff", "--search-seconds", "-1"], "--search-seconds"),
        (["diff", "--size", "8x8", "--search-seconds", "nan"], "0 seconds or more"),
        (["diff", "--reference", "gone.png"], "gone.png"),
        (["diff", "--frobnicate"], "--frobnicate"),
        (["render", *SMALL, "-o", f"{__file__}/picture.png"], "cannot write"),
        (["render", *SMALL, "-o", "picture.doc"], "unknown image format"),
        (["render", *SMALL, "-o", "picture.png", "--stages", "gone.py"], "gone.py"),
        (["render", "-o", "picture.png", "--set", "camera.far=1e-300"], "greater than 0"),
        (["pixel", "default", 96, 0, *SMALL], "outside"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(cli, arguments, cause):
    status, out, err = cli(*arguments)
    assert (status, out, err.count("\n"), os.listdir()) == (2, "", 1, []) and cause in err


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_output_is_written_whole_or_not_at_all(gl, cli, monkeypatch, failure):
    cli("diff", *SMALL, "-o", "old")
    before, write = {path: path.read_bytes() for path in Path("old").iterdir()}, Path.write_bytes

    def failing(path, content):
        write(path, content[:10])
        if content.startswith(b"{"):
            raise failure

    monkeypatch.setattr(Path, "write_bytes", failing)
    assert all(cli("diff", "fog", *SMALL, "-o", folder)[0] in (2, 130) for folder in ("old", "new/folder"))
    assert {path: path.read_bytes() for path in Path("old").iterdir()} == before and os.listdir() == ["old"]


def test_help_imports_neither_numba_nor_opengl():
    code = (
        "import sys; from viewer.cli.main import main; main(['--help']); main(['diff', '-h']); "
        "print(sorted({'numba', 'moderngl', 'numpy'} & set(sys.modules)))"
    )
    assert python("-c", code).stdout.endswith("[]\n")


@needs_mesa
def test_with_no_display_the_comparison_is_written(gl, tmp_path):
    result = python("-m", "viewer", *SMALL, "-o", tmp_path, DISPLAY=None)
    (folder,) = tmp_path.iterdir()
    assert result.returncode == 0 and str(folder) in result.stdout and sorted(os.listdir(folder)) == FILES


@needs_mesa
def test_with_no_opengl_the_cpu_picture_is_written(tmp_path):
    nothing = {"DISPLAY": None, "__EGL_VENDOR_LIBRARY_FILENAMES": str(tmp_path / "none.json")}
    result = python("-m", "viewer", *SMALL, "-o", tmp_path, **nothing)
    assert result.returncode == 0 and "install" in result.stderr and len(list(tmp_path.glob("*/cpu.png"))) == 1
    result = python("-m", "viewer", "diff", **nothing)
    assert result.returncode == 2 and result.stderr.count("\n") == 1 and "install" in result.stderr
