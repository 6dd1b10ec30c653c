"""What the program sees while it is captured, and what we say when it goes wrong."""

import json
import subprocess
import sys

import psutil
import pytest

import viewer
from tests.capture_helpers import GAME, IN_WINDOW, captured, written

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("on_display")]


def test_the_program_has_its_own_arguments_folder_input_and_output(tmp_path):
    program = written(tmp_path, "import os\nprint(sys.argv[1:], os.getcwd(), input())\npainter.draw(1)")
    command = [sys.executable, "-m", "viewer", "capture", "-o", "a.rtcap", program, "--frame", "two words"]
    result = subprocess.run(command, input="typed\n", capture_output=True, text=True, check=True)
    assert result.stdout.splitlines()[0] == f"['--frame', 'two words'] {tmp_path} typed"


def test_the_program_s_own_sitecustomize_still_runs(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import builtins\nbuiltins.FRAME = 1")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert viewer.diff(captured(tmp_path, "painter.draw(FRAME)")).passed


def test_the_program_sees_its_own_errors_and_none_of_ours(tmp_path):
    lines = """
    painter.draw(1)
    seen = [context.error]
    context.enable_direct(0x1234)
    painter.draw(1)
    seen += [context.error, context.error]
    open('errors.txt', 'w').write(' '.join(seen))
    """
    captured(tmp_path, lines)
    assert (tmp_path / "errors.txt").read_text() == "GL_NO_ERROR GL_INVALID_ENUM GL_NO_ERROR"


def test_the_default_is_the_last_frame_if_there_are_fewer_than_three(tmp_path):
    frame = captured(tmp_path, "for frame in 1, 2:\n    painter.draw(frame)\n    swap()", IN_WINDOW)
    assert frame.captured.tables.frame == 2


def test_the_program_is_ended_after_the_frame(tmp_path):
    lines = "import os\nopen('id', 'w').write(str(os.getpid()))\nwhile True:\n    painter.draw(1)\n    swap()"
    captured(tmp_path, lines, IN_WINDOW)
    assert not psutil.pid_exists(int((tmp_path / "id").read_text()))


def test_with_wait_the_frame_after_enter_is_captured(tmp_path):
    command = [sys.executable, "-m", "viewer", "capture", "--wait", "--json", "-o", "a.rtcap", GAME, "glfw", "Moderngl"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not (tmp_path / "10.rgba").exists():
            pass
        output, _ = process.communicate("\n", timeout=120)
    assert json.loads(output)["frame"] >= 10


@pytest.mark.parametrize(
    ("ending", "said"),
    [
        ("raise ValueError('my own words')", "ended with status 1, in frame 1"),
        ("import ctypes\nctypes.string_at(0)", "crashed (Segmentation fault), in frame 1"),
        ("while True: pass", "it may hang"),
    ],
)
def test_a_program_that_fails_gets_one_message_and_keeps_its_draws(cli, tmp_path, ending, said):
    program = written(tmp_path, f"painter.draw(1)\nprint('last words')\n{ending}")
    status, _, errors = cli("capture", "-o", "a.rtcap", "--timeout", 4, sys.executable, program)
    message = errors[errors.index("rastertwin: ") :]
    assert status == 2
    assert said in message
    assert "    last words\n" in message
    assert json.loads(cli("info", "a.rtcap", "--json")[1])["draws"] == 2


def test_a_program_that_ends_before_the_frame_keeps_its_last_one(tmp_path):
    with pytest.raises(viewer.ProgramError, match="ended after 1 frame, before frame 9") as caught:
        captured(tmp_path, "painter.draw(1)\nswap()", IN_WINDOW, frame=9)
    assert viewer.diff(caught.value.frame).passed


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("print('hello')", [], "never made an OpenGL context"),
        ("import a_missing_library", [], "rastertwin capture PYTHON SCRIPT"),
        ("pass", ["-I"], "without -I, -E or -S"),
    ],
)
def test_a_program_without_opengl_gets_one_message(cli, tmp_path, text, options, said):
    status, _, errors = cli("capture", "-o", "a.rtcap", sys.executable, *options, written(tmp_path, text, ""))
    assert status == 2
    assert said in errors
    assert not (tmp_path / "a.rtcap").exists()


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ([], "name a program"),
        (["missing.py"], "missing.py: no such file"),
        (["no-such-command"], "no-such-command"),
        (["--frame", "0", GAME], "count from 1"),
        (["--frame", "2", "--wait", GAME], "cannot go with --frame"),
        (["-o", "a.png", GAME], "ends in .rtcap"),
        (["--colour", GAME], "no such option"),
    ],
)
def test_a_bad_command_gets_one_message(cli, arguments, said):
    status, _, errors = cli("capture", *arguments)
    assert status == 2
    assert said in errors
    assert len(errors.splitlines()) == 1
