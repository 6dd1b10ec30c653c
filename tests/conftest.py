import math
import os
import re
import shutil
import subprocess

import pytest
from hypothesis import HealthCheck, settings

from cpu_pipeline.stages.sequence import run_steps
from tests.helpers import scene_of
from viewer.cli.main import main
from viewer.compare import deadline
from viewer.errors import NoOpenGLError
from viewer.rendering.paths import Paths

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("RASTERTWIN_EXAMPLES", 60)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

PROGRESS = re.compile(r"Compiling|.* Looking for the causes|[\w ,'-]+: (\d+% after )?\d+ s$")
OUTSIDE_FILES = {
    "RASTERTWIN_CORPUS": "viewer/formats/test_corpus.py",
    "RASTERTWIN_PIGLIT": "cpu_pipeline/glsl/test_piglit.py",
}
collect_ignore = [tests for variable, tests in OUTSIDE_FILES.items() if not os.environ.get(variable)]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"no test may be skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def pipeline_is_compiled_once():
    """An array of another type would cost a user half a minute, or be misread by an unchecked call."""
    yield
    assert len(getattr(run_steps, "signatures", ())) <= 1


@pytest.fixture(scope="session")
def shared_paths():
    return Paths()


@pytest.fixture
def paths(shared_paths):
    yield shared_paths
    shared_paths.use_stages(None)


@pytest.fixture
def gl(paths):
    """The same paths, for a test that needs OpenGL."""
    try:
        paths.gpu.context.__enter__()  # a command under test may have made its own context current
    except NoOpenGLError as error:
        pytest.skip(str(error))
    return paths


@pytest.fixture(params=["cpu", "gpu"])
def draw(request, paths):
    """Draws a scene on each path in turn."""
    if request.param == "gpu":
        request.getfixturevalue("gl")
    return lambda scene, size=(64, 48): paths.picture(scene, request.param, size).image[..., :3].astype(int)


@pytest.fixture(params=["cpu", "gpu"])
def executor(request, paths):
    """Each executor in turn."""
    return request.getfixturevalue("gl").gpu if request.param == "gpu" else paths.cpu


@pytest.fixture
def shaded(tmp_path):
    """Makes a scene of shaders' texts. With no objects, they fill the picture."""

    def make(fragment=None, vertex=None, *objects, **settings):
        for stage, text in (("fragment", fragment), ("vertex", vertex)):
            if text is not None:
                (file := tmp_path / f"own.{stage[:4]}").write_text(text, encoding="utf-8")
                settings[f"shader__{stage}"] = file
        return scene_of(*objects, **settings)

    return make


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in a fresh folder, and gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(deadline, "LEAST_SECONDS", math.inf)  # no result may turn on how busy the machine is

    def run(*arguments):
        status = main([str(each) for each in arguments])
        captured = capsys.readouterr()
        return (
            status,
            captured.out,
            "".join(line for line in captured.err.splitlines(True) if not PROGRESS.match(line)),
        )

    return run


@pytest.fixture(scope="session")
def display():
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("window tests need Xvfb and xdotool (Debian, Ubuntu: apt install xvfb xdotool)")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1100x800x24", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield ":" + server.stdout.readline().strip()
        server.terminate()
