"""A slow shader, a driver that hangs and one that crashes hold nothing up. The slow pictures take minutes."""

import os
import signal

import pytest

from tests.helpers import ROOT

pytestmark = pytest.mark.slow

SLOW = """#version 330 core
out vec4 color;
uniform int steps = {steps};
void main() {{
    float sum = 0.0;
    for (int i = 0; i < {end}; i++) for (int j = 0; j < {end}; j++) {{
        sum += sin(gl_FragCoord.x * float(i) + sin(gl_FragCoord.y * float(j) + sin(sum)));
    }}
    color = vec4(0.0 * step(sum, 0.0) + {red}, fract(sum) * float({end} > 1), 0.0, 1.0);
}}"""
REDS = "[each[1].image[5, 5, 0].item() for each in session.results.pictures.values()]"
GPU_PROCESS = "session.dispatcher.gpu_link.process.pid"


def shader(steps, end, red):
    return SLOW.format(steps=steps, end=end or steps, red=red)


@pytest.mark.parametrize(("end", "doing"), [("", "through OpenGL"), ("steps", "loops end")])
def test_a_mended_shader_takes_a_slow_one_s_place(start, tmp_path, end, doing):
    (file := tmp_path / "toy.frag").write_text(shader(1, end, 0.2))
    app = start(file)
    file.write_text(shader(250, end, 0.4))
    app.until(f"session.results.status and {doing!r} in session.results.status.what")
    file.write_text(shader(1, end, 0.6))
    app.until(f"{REDS} == [153, 153] and settled()")

    file.write_text(shader(250, end, 0.4))
    app.until(f"session.results.status and {doing!r} in session.results.status.what")
    left, top, _, bottom = app.until("interface.status_places.get('Cancel')")
    app.send("mousemove", int(left) + 10, int(top + bottom) // 2)
    app.until("imgui.is_any_item_hovered()")
    app.send("click", 1)
    assert "Cancelled" in app.until("session.results.failure")
    assert app.ask("session.dispatcher.is_busy") is False
    file.write_text(shader(1, end, 0.8))
    app.until(f"{REDS} == [204, 204] and settled()")


def test_the_cpu_gives_up_a_slow_picture_too(start, tmp_path):
    (file := tmp_path / "toy.frag").write_text(shader(250, "", 0.4))
    app = start(file, "--paths", "cpu,ray", settle=False)
    app.until("session.results.status and 'on the CPU' in session.results.status.what")
    file.write_text(shader(1, "", 0.6))
    app.until(f"153 in {REDS}")


def test_a_driver_that_hangs_is_ended_for_a_newer_shader(start, tmp_path):
    (file := tmp_path / "toy.frag").write_text(shader(1, "", 0.2))
    app = start(file)
    file.write_text(shader(250, "", 0.4))
    app.until("session.dispatcher.gpu_link.status")
    os.kill(app.ask(GPU_PROCESS), signal.SIGSTOP)
    file.write_text(shader(1, "", 0.6))
    app.until(f"{REDS} == [153, 153]")


def test_a_driver_s_crash_costs_one_picture_and_a_message(start):
    app = start("--size", "80x60")
    process = app.ask(GPU_PROCESS)
    os.kill(process, signal.SIGSTOP)
    app.send("key", "m")
    app.until("session.dispatcher.gpu_link.waiting and 1")
    os.kill(process, signal.SIGKILL)
    assert "driver has crashed" in app.until("session.results.failure")
    app.until("session.is_current(session.results.pictures[1][0])")  # the CPU's picture still comes
    assert app.ask("scene.render.shading") == "unlit"
    app.do("key", "m")
    assert app.ask("[matches(), session.results.failure]") == [True, ""]


def test_a_lost_context_costs_one_picture_and_a_message(start, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import moderngl, os\n"
        "def error(context):\n"
        "    if not os.path.exists('reset'):\n"
        "        return context.mglo.error\n"
        "    os.remove('reset')\n"
        "    return 'GL_CONTEXT_LOST'\n"
        "moderngl.Context.error = property(error)\n"
    )
    app = start("--size", "80x60", PYTHONPATH=os.pathsep.join([str(tmp_path), str(ROOT)]))
    (tmp_path / "reset").touch()
    app.send("key", "m")
    assert "lost its context" in app.until("session.results.failure")
    app.do("key", "m")
    assert app.ask("[matches(), session.results.failure, scene.render.shading]") == [True, "", "flat"]
