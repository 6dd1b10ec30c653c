"""Reads the driver's own values along a fragment's trace, and finds the first line at which the two paths part."""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.probe.steps import Shown, Step, Trace

from ..rendering.drawing import Drawing
from ..rendering.paths import Paths
from ..rendering.picture import Size
from ..scene import Scene
from .tracing import Fragment, as_drawn_for_debugging

MOST_QUESTIONS = 2000  # each takes a draw
CLOSE = 1e-3  # two values part when they differ by more than this, and by more than this share of their size
NOTHING_READ = "The driver gives no values for a fragment that it discards, or that misses the pixel's centre."
CHANGED_BY_PROBES = (
    "The probes change this pixel's colour on the driver, so its values may not be those of the picture."
)


class Question(NamedTuple):
    """A value that one step of the trace has written."""

    step: int
    place: tuple[str, int, int]
    name: str
    visit: int
    size: int


@dataclass(frozen=True)
class Questions:
    which: Fragment
    asked: tuple[Question, ...]


@dataclass(frozen=True)
class DriverValues:
    questions: Questions
    values: dict[int, dict[str, Shown | None]]  # by step and name; None if the driver does not get there
    probes_change_picture: bool


@dataclass(frozen=True)
class Parting:
    """The fields are JSON keys of `rastertwin debug --driver`."""

    step: int
    file: str
    line: int
    message: str


def questions_about(which: Fragment, trace: Trace) -> Questions:
    asked = (
        Question(index, (step.file, step.line, step.column), name, step.visit, np.size(step.values[name]))
        for index, step in enumerate(trace.steps)
        for name in step.probed
    )
    return Questions(which, tuple(itertools.islice(asked, MOST_QUESTIONS)))


def ask_driver(paths: Paths, scene: Scene, size: Size, questions: Questions) -> DriverValues:
    return values_on_driver(paths, paths.drawing(as_drawn_for_debugging(scene), size), questions)


def values_on_driver(paths: Paths, drawing: Drawing, questions: Questions) -> DriverValues:
    from ..user_shaders.probes import NOT_REACHED, Reading, with_readings
    from .one_fragment import OneFragment

    which, commands = questions.which, (drawing.sequence.isolated if drawing.sequence else drawing).commands
    paths.draw_on_driver(drawing)  # for the images that the shader may read
    pixel = which.texel[0], commands.size[1] - 1 - which.texel[1]
    fragment = OneFragment(commands.passes[which.render_pass], which.draw, which.primitive, pixel)
    readings = tuple({Reading(*each.place, each.name): 0 for each in questions.asked})
    probed, numbers = with_readings(fragment.program, readings)
    uniforms = fragment.uniforms_for(probed)

    def read(number: int, visit: int) -> Array:
        uniforms[probed.layout.uniforms["rt_probe_wanted"].offset :][:2] = number, visit
        return fragment.shade(paths.gpu, probed, uniforms)

    plain = fragment.shade(paths.gpu, fragment.program, fragment.uniforms_for(fragment.program))
    colors = np.nan_to_num([plain, read(-1, 0)]).clip(0, 1)
    is_drawn = plain[0] != np.float32(NOT_REACHED)  # it may be discarded, or miss the pixel's centre
    values: dict[int, dict[str, Shown | None]] = {}
    for index, question in enumerate(questions.asked if is_drawn else ()):
        paths.progress("Reading the driver's values", index / len(questions.asked))
        if (number := numbers.get(Reading(*question.place, question.name))) is not None:
            answer = read(number, question.visit)
            value = None if answer[0] == np.float32(NOT_REACHED) else answer[: question.size].squeeze().tolist()
            values.setdefault(question.step, {})[question.name] = value
    return DriverValues(questions, values, probes_change_picture=bool(np.ptp(colors, axis=0).max() > 1 / 255))


def first_parting(trace: Trace, driver: DriverValues) -> Parting | None:
    for index, values in driver.values.items():
        step = trace.steps[index]
        for name, theirs in values.items():
            if theirs is None:
                return _parting_of_ways(trace.steps, index)
            if have_parted(step.values[name], theirs):
                both = f"{shown(step.values[name])} on the CPU, and {shown(theirs)} on the driver"
                what = "it returns" if name == "return" else f"{name} is"
                return Parting(index, step.file, step.line, f"The paths part at line {step.line}: {what} {both}.")
    return None


def verdict_of(trace: Trace, driver: DriverValues) -> str:
    parting, count = first_parting(trace, driver), sum(map(len, driver.values.values()))
    verdict = parting.message if parting else f"The driver agrees on all {count:,} values that were read."
    verdict = verdict if count else NOTHING_READ
    return f"{verdict} {CHANGED_BY_PROBES}" if driver.probes_change_picture else verdict


def have_parted(ours: Shown, theirs: Shown | None) -> bool:
    return theirs is None or not np.allclose(np.array(ours, float), np.array(theirs), CLOSE, CLOSE, equal_nan=True)


def _parting_of_ways(steps: list[Step], missed: int) -> Parting:
    """Blame the last condition before a statement that the driver does not come to."""
    conditions = (index for index in range(missed, -1, -1) if {"condition", "selector"} & steps[index].values.keys())
    step = steps[index := next(conditions, missed)]
    message = f"The paths part at line {step.line}: the driver does not go on to line {steps[missed].line}."
    return Parting(index, step.file, step.line, message)


def shown(value: Shown | None) -> str:
    if isinstance(value, list):
        return f"({', '.join(map(shown, value))})"
    if isinstance(value, float):
        return f"{value:.6g}".replace("nan", "NaN")
    return "not reached" if value is None else str(value).lower()
