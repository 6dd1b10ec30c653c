"""`rastertwin doctor`."""

import importlib.util
import os
import platform
from typing import Any

import click

from ..errors import NoOpenGLError
from . import options
from .progress import Terminal
from .view import has_display

EXTRAS = {"DracoPy": ("Draco-compressed glTF", "DracoPy"), "flip_evaluator": ("FLIP", "flip-evaluator")}
LIMITS = {
    "texture side": "GL_MAX_TEXTURE_SIZE",
    "picture side": "GL_MAX_RENDERBUFFER_SIZE",
    "shadow maps": "GL_MAX_ARRAY_TEXTURE_LAYERS",
}


@click.command()
@options.json_option
def doctor(as_json: bool) -> int:
    """Name the driver, measure its rules, and say what is missing."""
    from cpu_pipeline.compiler.cache import cache_folder
    from cpu_pipeline.compiler.threads import default_thread_count

    from ..compare.driver import fit_rules, probe_pictures
    from ..compare.paths import Paths

    missing = [
        f"{what}: pip install {package}"
        for module, (what, package) in EXTRAS.items()
        if not importlib.util.find_spec(module)
    ]
    if not has_display():
        missing.append("a display, for the window: set DISPLAY, or run under xvfb-run")
    if not os.access(cache_folder(), os.W_OK):
        missing.append("a writable kernel cache, so every run compiles: set RASTERTWIN_CACHE to a folder")
    facts: dict[str, Any] = {"python": platform.python_version(), "threads": default_thread_count()}
    facts |= {"cache": str(cache_folder()), "renderer": None}
    with Terminal() as terminal:
        try:
            paths = Paths(progress=terminal.progress)
            driver = paths.gpu.context.info
            facts |= {"renderer": driver["GL_RENDERER"], "vendor": driver["GL_VENDOR"], "opengl": driver["GL_VERSION"]}
            facts["limits"] = {name: driver[key] for name, key in LIMITS.items()}
            facts |= fit_rules(paths, probe_pictures(paths))._asdict()
        except NoOpenGLError as error:
            missing.append(str(error))
        lines = [
            f"{key:15} {value}"
            for key, value in (facts | facts.get("limits", {})).items()
            if isinstance(value, str | int)
        ]
        if "rules" in facts:
            lines += ["", "Measured rules, which --driver-rules makes the CPU path adopt:"]
            for key, value in facts["rules"].items():
                residue = facts["residue"][key]
                lines.append(
                    f"  {key:15} {value}" + f"  (the closest; {residue} pixels of its probe differ)" * bool(residue)
                )
        lines += ["", *([f"Missing: {each}" for each in missing] or ["Nothing is missing."])]
        options.show(terminal, facts | {"missing": missing}, as_json, lines)
    return 0 if facts["renderer"] else 2
