import gc
import os

import viewer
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
