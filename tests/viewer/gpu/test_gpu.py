import ctypes
import gc
import os

import moderngl
import pytest

import viewer
from tests.helpers import needs_mesa, python
from viewer.gpu import shader_files
from viewer.gpu.constants import DITHER
from viewer.gpu.context import create_headless_context
from viewer.gpu.devices import Device, by_preference, drives_display
from viewer.gpu.raw import RawGL


def test_ci_has_the_driver_that_the_figures_speak_of(gl):
    assert "llvmpipe" in gl.gpu.renderer or not os.environ.get("CI")


def test_moderngl_still_offers_its_private_loader(gl):
    assert gl.gpu.context.mglo._context.load_opengl_function("glStencilOpSeparate")
    RawGL(gl.gpu.context).Finish()


def test_drawing_raises_no_opengl_error_and_frees_what_is_gone(gl):
    counts = []
    for detail in range(130, 134):
        for shadows in ("map", "volumes", "planar"):
            gl.picture(viewer.load().updated({"render.shadows": shadows, "object.1.detail": detail}), "gpu", (32, 24))
        gc.collect()
        counts.append(gl.gpu.object_count)
    assert gl.gpu.context.error == "GL_NO_ERROR" and counts[-1] <= counts[1]


def test_dithering_is_off(gl):
    is_enabled = gl.gpu.context.mglo._context.load_opengl_function("glIsEnabled")
    assert not getattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE)(ctypes.c_ubyte, ctypes.c_int)(is_enabled)(DITHER)


def test_a_shader_that_the_driver_refuses_gets_one_message(gl, cli, monkeypatch):
    source = shader_files.source
    monkeypatch.setattr(shader_files, "source", lambda name: source(name) + "\nnonsense;" * (name == "fragment.glsl"))
    status, _, err = cli("diff", "--size", "8x8")
    assert status == 2 and err.count("\n") == 1 and "will not compile a fragment shader" in err


@needs_mesa
def test_strict_opengl_3_3_draws_shadow_maps(gl):
    strict = {"MESA_GL_VERSION_OVERRIDE": "3.3", "MESA_EXTENSION_OVERRIDE": "-GL_ARB_ES2_compatibility"}
    assert python("-m", "viewer", "diff", "--size", "96x72", **strict).returncode == 0


def test_the_device_that_drives_the_display_comes_first(tmp_path, monkeypatch):
    for connector, state in {"card0-DP-1": "disabled", "card1-DP-2": "disabled", "card1-eDP-1": "enabled"}.items():
        (tmp_path / connector).mkdir()
        (tmp_path / connector / "enabled").write_text(state + "\n")
    cards = [Device(n, f"/dev/dri/card{n}", False, drives_display(f"/dev/dri/card{n}", tmp_path)) for n in (0, 1)]
    devices = [Device(2, None, True, False), *cards]
    monkeypatch.delenv("LIBGL_ALWAYS_SOFTWARE", raising=False)
    assert [each.number for each in by_preference(devices)] == [1, 0, 2]
    monkeypatch.setenv("LIBGL_ALWAYS_SOFTWARE", "1")
    assert by_preference(devices)[0].software


@needs_mesa
def test_x11_is_tried_only_on_a_display_that_is_named_and_answers(display, monkeypatch):
    def backends():
        tried = []

        def refuse(**options):
            tried.append(options.get("backend", "x11"))
            raise RuntimeError("refused")

        monkeypatch.setattr(moderngl, "create_context", refuse)
        with pytest.raises(viewer.NoOpenGLError):
            create_headless_context()
        return set(tried)

    monkeypatch.setenv("DISPLAY", display)
    assert backends() == {"egl", "x11"}
    monkeypatch.setenv("DISPLAY", "no display's name")
    assert backends() == {"egl"}
    monkeypatch.delenv("DISPLAY")
    assert backends() == {"egl"}


@needs_mesa
def test_a_device_that_is_not_there_is_named(gl):
    result = python("-m", "viewer", "doctor", GLCONTEXT_DEVICE_INDEX="31")
    assert result.returncode == 2 and "GLCONTEXT_DEVICE_INDEX=31" in result.stdout and "software" in result.stdout
