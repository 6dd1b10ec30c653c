"""The causes whose results no rule predicts. Their evidence comes from asking the driver again."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterable

import numpy as np

from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.debugging import limits
from cpu_pipeline.glsl.debugging.faults import POSITION_NOT_FINITE, Fault, Kind, repaired
from cpu_pipeline.glsl.program import Program
from cpu_pipeline.glsl.shader import Shader
from cpu_pipeline.probe.experiment import changed_programs, programs_of, with_programs

from ...debugging.trials import FaultTrials, mended
from ...errors import RastertwinError
from ..causes import Cause
from .evidence import Evidence
from .undefined import UndefinedResults, line_of

# Put around the two stages, these drop each primitive that has a corner with no proper place, as the CPU path does.
_MARKING_MAIN = """
out float rt_is_astray;
void main() {
    rt_unmended_main();
    vec4 size = abs(gl_Position);
    rt_is_astray = any(isnan(size)) || size.x + size.y + size.z + size.w > 1e38 ? 1.0 : 0.0;
    if (rt_is_astray > 0.0) gl_Position = vec4(0.0, 0.0, 0.0, 1.0);
}
"""
_DROPPING_MAIN = """
in float rt_is_astray;
void main() {
    rt_unmended_main();
    if (rt_is_astray != 0.0) discard;
}
"""
# These do what the CPU path does for each fault whose first result is the repaired one.
_DOMAIN_MACROS = "".join(
    [
        "#define pow(x, y) pow(abs(x), y)\n",
        *(f"#define {name}(x) {name}(abs(x))\n" for name in ("sqrt", "inversesqrt", "log", "log2")),
        *(f"#define {name}(x) {name}(clamp(x, -1.0, 1.0))\n" for name in ("asin", "acos")),
    ]
)
PROBE_STEPS = 70_000.0


def _with_texts(program: Program, texts_of: Callable[[Shader], Iterable[str]]) -> Program:
    """Give the same program with other texts for the driver."""

    def changed(shader: Shader) -> Shader:
        texts = tuple(texts_of(shader))
        return dataclasses.replace(shader, texts_for_driver=lambda _: texts)

    return dataclasses.replace(program, shaders=tuple(map(changed, program.shaders)))


def _starting_at_zero(program: Program) -> Program:
    return _with_texts(program, lambda shader: shader.texts_for_driver(True))


def _dropping_stray_primitives(program: Program) -> Program:
    def wrapped(shader: Shader) -> list[str]:
        renamed = [text.replace("\n", "\n#define main rt_unmended_main\n", 1) for text in shader.driver_texts]
        main = _MARKING_MAIN if shader.stage == "vertex" else _DROPPING_MAIN
        return [f"{renamed[0]}\n#undef main\nvoid rt_unmended_main();{main}", *renamed[1:]]

    return program if program.makes_primitives else _with_texts(program, wrapped)


def _inside_domains(program: Program) -> Program:
    def edited(shader: Shader) -> list[str]:
        return [text.replace("\n", "\n" + _DOMAIN_MACROS, 1) for text in shader.driver_texts]

    return _with_texts(program, edited)


def _drawn_again(evidence: Evidence, mend: Callable[[Program], Program]) -> bool:
    """Let the driver draw a mended text, whose picture is the wanted one from then on. False if it cannot."""
    commands = with_programs(evidence.driver_commands, changed_programs(evidence.driver_commands, mend))
    try:
        evidence.paths.draw_on_driver(dataclasses.replace(evidence.drawing, commands=commands))
        evidence.wanted = evidence.levels_of(evidence.drawing.show(evidence.paths.gpu.framebuffer))
    except RastertwinError:
        return False
    evidence.driver_commands = commands
    return True


def _blame_among(evidence: Evidence, undefined: UndefinedResults, faults: list[Fault], gone: Array) -> None:
    """Share out the pixels whose difference has gone. The fault that bears on the most of them has first claim."""
    if (gone & evidence.is_open).any():
        places = {
            fault: (undefined.pixels_of(fault) | undefined.pixels_of(fault, mended(faults))) & gone & evidence.is_open
            for fault in faults
        }
        for fault in sorted(faults, key=lambda each: -np.count_nonzero(places[each])):
            evidence.blame(places[fault], line_of(fault))


def blame_by_mending(evidence: Evidence, undefined: UndefinedResults) -> None:
    """Make the driver do as the CPU path does with unset variables and stray vertices, and see what differences go."""
    unset = [each for each in undefined.faults if each.misuse.kind == Kind.UNINITIALIZED]
    astray = [each for each in undefined.faults if each.misuse == POSITION_NOT_FINITE]
    for faults, mend in ((unset, _starting_at_zero), (astray, _dropping_stray_primitives)):
        if evidence.is_of_driver and faults and _drawn_again(evidence, mend):
            _blame_among(evidence, undefined, faults, evidence.matches(undefined.picture({})))


def blame_domains(evidence: Evidence, undefined: UndefinedResults) -> None:
    """Keep the arguments inside their domains on both paths, and see what differences go.

    The two may well agree on a NaN, and still part over what min() or a comparison makes of it.
    """
    faults = [each for each in undefined.faults if each.misuse.results[:1] == repaired(1)]
    if evidence.is_of_driver and faults and _drawn_again(evidence, _inside_domains):
        results = undefined.guess | mended(faults)
        _blame_among(evidence, undefined, faults, evidence.matches(undefined.picture(results)))
        undefined.adopt(results)


def blame_limits(evidence: Evidence) -> None:
    """Blame a loop that is cut short, or branches that are nested too deeply.

    The evidence is the colour that the loop gives when it is cut, or else that this driver fails a probe in that way.
    """
    if not any(map(limits.may_pass_limits, programs_of(evidence.commands))):
        return
    trials = FaultTrials(
        evidence.commands, evidence.draw, step_limit=4 * limits.MOST_STEPS, checkers=[limits.LimitChecker]
    )
    cut = {each: each.misuse.results[0] for each in trials.numbers if each.misuse == limits.LONG_LOOP}
    if not (committed := trials.run(substitutes=cut)):
        return
    matches = evidence.matches(evidence.drawn())
    failures = {limits.LONG_LOOP: False, limits.DEEP_BRANCH: False}
    if evidence.is_of_driver:
        with contextlib.suppress(RastertwinError):
            (colour,) = evidence.paths.gpu.probes.row("limit_probe.glsl", 1, steps=PROBE_STEPS)
            failures = dict(zip(failures, colour > 0, strict=False))
    for fault in committed:
        trials.run(fault, cut)
        pixels = evidence.in_picture(trials.committing_pixels)
        evidence.blame(pixels & (matches | failures[fault.misuse]), line_of(fault, Cause.DRIVER_LIMIT))
