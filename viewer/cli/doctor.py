"""`rastertwin doctor`."""

import dataclasses
import importlib.util
import os
import platform
import sys
from typing import TYPE_CHECKING, Any

import click

from ..errors import NoOpenGLError
from . import options
from .progress import Terminal
from .view import has_display

if TYPE_CHECKING:
    from ..compare.driver import Measured

EXTRAS = {
    "DracoPy": ("Draco-compressed glTF", "DracoPy"),
    "assimp_py": ("COLLADA, FBX and 3DS", "assimp-py"),
    "flip_evaluator": ("FLIP", "flip-evaluator"),
}
LIMITS = {
    "texture side": "GL_MAX_TEXTURE_SIZE",
    "picture side": "GL_MAX_RENDERBUFFER_SIZE",
    "shadow maps": "GL_MAX_ARRAY_TEXTURE_LAYERS",
}


def _missing_here() -> list[str]:
    from cpu_pipeline.compiler.cache import cache_folder

    missing = [
        f"{what}: pip install {package}"
        for module, (what, package) in EXTRAS.items()
        if not importlib.util.find_spec(module)
    ]
    if not has_display():
        missing.append("a display, for the window: set DISPLAY, or run under xvfb-run")
    if not os.access(cache_folder(), os.W_OK):
        missing.append("a writable kernel cache, so every run compiles: set RASTERTWIN_CACHE to a folder")
    return missing


def _device_lines() -> list[str]:
    from ..gpu.devices import DEVICE_VARIABLE, by_preference, list_devices

    if sys.platform == "win32":
        return ["To use another card, add python.exe under Settings, System, Display, Graphics."]
    if sys.platform != "linux":
        return []
    devices = [f"  {device.number}  {device.description}" for device in by_preference(list_devices())]
    return [f"Devices, in the order they are tried. To choose another, set {DEVICE_VARIABLE} to its number:", *devices]


def _rule_lines(measured: "Measured") -> list[str]:
    lines = ["Measured rules, which the CPU path follows wherever a scene gives none:"]
    for key, value in measured.rules.items():
        residue = measured.residue.get(key, 0)
        lines.append(
            f"  {key:17} {value}" + (f"  (the closest; {residue} pixels of its probe differ)" if residue else "")
        )
    return lines


@click.command()
@click.option("--scenes", is_flag=True, help="Also compare every built-in scene, as a table for a bug report.")
@click.option("--size", metavar="WxH", default="480x360", callback=options.parse_size, help="Of those scenes.")
@options.json_option
def doctor(scenes: bool, size: tuple[int, int], as_json: bool) -> int:
    """Name the driver, measure its rules, and say what is missing."""
    from cpu_pipeline.compiler.cache import cache_folder
    from cpu_pipeline.compiler.cores import default_thread_count

    from ..compare import survey
    from ..compare.driver import measure_rules
    from ..compare.report import Outcome
    from ..rendering.paths import Paths

    missing, paragraphs, status = _missing_here(), [_device_lines()], 0
    facts: dict[str, Any] = {
        "system": platform.platform(),
        "python": platform.python_version(),
        "threads": default_thread_count(),
        "cache": str(cache_folder()),
        "renderer": None,
    }
    with Terminal() as terminal:
        try:
            paths = Paths(progress=terminal.progress, expects_repeats=False)
            driver = paths.gpu.context.info
        except NoOpenGLError as error:
            missing.append(str(error))
            status = 2
        else:
            facts |= {"renderer": driver["GL_RENDERER"], "vendor": driver["GL_VENDOR"], "opengl": driver["GL_VERSION"]}
            facts["limits"] = {name: driver[key] for name, key in LIMITS.items()}
            facts["limits"]["samples"] = max(paths.gpu.abilities.sample_counts, default=1)
            facts |= measure_rules(paths)._asdict()
            paragraphs.append(_rule_lines(measure_rules(paths)))
            if scenes:
                results = list(survey.survey_scenes(paths, size))
                facts["scenes"] = [dataclasses.asdict(each) for each in results]
                paragraphs.append(survey.as_table(results))
                status = int(any(each.result == survey.RESULTS[Outcome.DIFFERENT] for each in results))
        paragraphs.append([f"Missing: {each}" for each in missing] or ["Nothing is missing."])
        simple_facts = (facts | facts.get("limits", {})).items()
        lines = [f"{key:15} {value}" for key, value in simple_facts if isinstance(value, str | int)]
        for paragraph in filter(None, paragraphs):
            lines += ["", *paragraph]
        options.show(terminal, facts | {"missing": missing}, as_json, lines)
    return status
