"""Every built-in scene, and the planted faults, on drivers other than the system's llvmpipe."""

import json
import subprocess
import sys

import pytest

import viewer
from tests.helpers import ROOT, SAMPLE_SCENES

# Each with a part of its name, and the share of the scenes that must pass on it.
DRIVERS = {
    "strict": ("llvmpipe", 1),
    "mesa": ("llvmpipe", 1),
    "brilinear": ("llvmpipe", 0.9),
    "softpipe": ("softpipe", 0.9),
    "swiftshader": ("SwiftShader", 0.9),
}


def on_driver(driver, *arguments):
    command = [ROOT / ".ci" / "driver", driver, sys.executable, *arguments]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=900)


def is_plain_3d(name):
    scene = viewer.load(name)
    stages = scene.stages
    chosen = (stages.triangle, stages.line, stages.visibility) != ("gl", "gl", "zbuffer")
    return not (scene.figures or chosen or name.endswith("area-filter") or name.startswith("trouble-"))


@pytest.mark.parametrize("driver", DRIVERS)
def test_the_built_in_scenes_pass_and_nothing_is_unexplained(driver):
    renderer, least_share = DRIVERS[driver]
    facts = json.loads(on_driver(driver, "-m", "viewer", "doctor", "--scenes", "--json").stdout)
    assert renderer in facts["renderer"]
    drawn = [each for each in facts["scenes"] if not each["error"]]
    lack = {"swiftshader": "no geometry shader", "softpipe": "no multisampling"}.get(driver)
    assert all(lack and lack in each["error"] for each in facts["scenes"] if each["error"])
    assert [each["name"] for each in drawn if each["causes"]["unexplained"]] == []
    plain = [each for each in drawn if is_plain_3d(each["name"])]
    failed = [each["name"] for each in plain if not each["passed"]]
    assert len(plain) > 30 and len(plain) - len(failed) >= least_share * len(plain), failed


@pytest.mark.parametrize("changes", [{}, {"render.shadows": "volumes"}])
def test_softpipe_leaves_nothing_unexplained_under_the_scenes_own_rules(changes):
    code = f"""
import json, viewer
scenes = {{name: viewer.load(name).updated({changes}) for name in {SAMPLE_SCENES}}}
reports = {{name: viewer.diff(scene, scene.size or (200, 150), driver_rules=False) for name, scene in scenes.items()}}
print(json.dumps({{name: [each.renderer, each.causes["unexplained"]] for name, each in reports.items()}}))
"""
    result = on_driver("softpipe", "-c", code)
    assert json.loads(result.stdout) == {name: ["softpipe", 0] for name in SAMPLE_SCENES}


@pytest.mark.parametrize("driver", DRIVERS)
def test_planted_faults_still_fail(driver):
    result = on_driver(
        driver, "-m", "pytest", "-q", "tests/viewer/compare/test_faults.py", "-k", "fault_in or swapped_w"
    )
    assert result.returncode == 0 and "skipped" not in result.stdout, result.stdout


@pytest.mark.parametrize("driver", ["strict", "mesa", "swiftshader"])
@pytest.mark.parametrize("setting", ["render.samples=4", "render.linear=true"])
@pytest.mark.parametrize("name", ["default", "shadow-volumes", "sorting", "shader-normal-mapping"])
def test_antialiasing_and_linear_light(driver, setting, name):
    result = on_driver(
        driver, "-m", "viewer", "diff", name, "--set", setting, "--size", "480x360", "--json", "--search-seconds", "inf"
    )
    assert result.returncode == 0 and not json.loads(result.stdout)["causes"]["unexplained"]


def test_random_programs_agree_with_the_newest_mesa(monkeypatch):
    monkeypatch.setenv("RASTERTWIN_PROGRAMS", "30")
    result = on_driver("mesa", "-m", "pytest", "-q", "tests/cpu_pipeline/glsl/test_language.py", "-k", "random_program")
    assert result.returncode == 0 and "30 passed" in result.stdout, result.stdout


def test_the_default_rules_are_those_of_the_newest_mesa():
    facts = json.loads(on_driver("mesa", "-m", "viewer", "doctor", "--json").stdout)
    stated_exceptions = {"multiplied_powers": [0, 1, 2, 3, 4], "filter_ties": "even"}  # in docs/differences.md
    assert facts["rules"] == viewer.load().rules.model_dump(mode="json") | stated_exceptions


@pytest.mark.parametrize("driver", ["mesa", "softpipe", "swiftshader"])
def test_each_driver_s_undefined_results_are_explained(driver):
    files = ["tests/viewer/compare/test_shader_lines.py", "tests/viewer/compare/test_rules.py"]
    result = on_driver(driver, "-m", "pytest", "-q", *files, "-k", "on_this_driver or as_this_driver")
    assert result.returncode == 0, result.stdout


def test_what_a_driver_cannot_draw_gets_one_message():
    result = on_driver("swiftshader", "-m", "viewer", "diff", "lines")
    assert result.returncode == 2 and "Traceback" not in result.stderr
    assert "no geometry shader" in result.stderr.splitlines()[-1]
