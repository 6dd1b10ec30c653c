"""Chooses the shader tests, and judges each. One that needs more than a core profile is left out, and says what."""

import functools
import re
from pathlib import Path

from cpu_pipeline.executor import Executor
from cpu_pipeline.glsl.errors import LinkError

from .player import Player
from .script import Script

LEFT_OUT = {
    "two-sided colours and glShadeModel": r"\n(enable GL_VERTEX_PROGRAM_TWO_SIDE|shade model)",
    "glClipPlane": r"\nclip plane",
    "GL_DEPTH_TEXTURE_MODE": r"\ntexparameter \w+ depth_mode (?!luminance)",
    "the numbers of quads": r"gl_PrimitiveID[\s\S]*\ndraw arrays GL_QUAD",
    "compute shaders": r"\[compute shader",
    "separate programs": r"\nSSO ENABLED",
    "queries": r"\nactive uniform",
}
KNOWN_FAILURES = Path(__file__).with_name("known-failures.txt")


def shader_tests(folder):
    """Those for GLSL 1.10 to 3.30, and for ES 1.00 and 3.00."""
    files = Path(folder).rglob("*.shader_test")
    return sorted(each for each in files if re.search(r"glsl-(1\.|3\.30|es-[13]\.00)", each.as_posix()))


def name_of(file):
    return file.as_posix().rpartition("/spec/")[2].removesuffix(".shader_test")


def known_failures():
    return {line for line in KNOWN_FAILURES.read_text(encoding="utf-8").splitlines() if line and line[0] != "#"}


@functools.cache
def _executor():
    return Executor(threads=1)


def play(file, executor=None):
    """Gives "passed", or "failed" or "left out" with the reason."""
    text = Path(file).read_text(encoding="utf-8", errors="replace")
    if need := next((name for name, pattern in LEFT_OUT.items() if re.search(pattern, text)), None):
        return "left out", need
    script = Script(text)
    draws = any(line.startswith("draw") for line in script.lines)
    has_shader_first = script.texts_of("vertex") or script.texts_of("geometry")
    if not has_shader_first or (draws and not script.texts_of("fragment")):
        return "left out", "a fixed-function stage"
    try:
        if any(line.startswith("link error") for line in script.lines):
            return _fails_to_link(script)
        player = Player(script, executor or _executor())
        for line in script.lines:
            player.play(line)
    except Exception as error:
        return "failed", f"{type(error).__name__}: {error}"
    return "passed", ""


def _fails_to_link(script):
    """Any other error means that a file was refused which ought to compile by itself."""
    try:
        script.link()
    except LinkError:
        return "passed", ""
    return "failed", "it should not link"
