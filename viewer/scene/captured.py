"""What a scene's settings make of the frame that it has captured: its steps, its picture, and what it cannot draw."""

import collections
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from pydantic import ValidationError

from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.program import Program
from cpu_pipeline.glsl.types import Basic

from ..captures.frame import CapturedPass
from ..captures.loaded import LoadedCapture
from ..captures.states import Toggles
from ..captures.steps import Step, StepMaker
from ..errors import RastertwinError
from ..wording import counted, suggestion
from .schema import table_of
from .settings import Rules
from .uniforms import by_uniform, checked_words

if TYPE_CHECKING:
    from .scene import Scene

MOST_WARNINGS = 12


class Lack(NamedTuple):
    """A command that we cannot draw."""

    command: int
    place: str
    what: str
    is_taken: bool  # its results are taken from the program


class Captured:
    """One is made for each Scene that has a capture."""

    def __init__(self, scene: "Scene", loaded: LoadedCapture) -> None:
        self.frame, self.programs = loaded
        self.tables = self.frame.tables
        self._settings, self._inspect, self._given_rules = scene.capture, scene.inspect, scene.rules
        self._remember = scene.arrangement.remember

    def check(self) -> None:
        """Raise a RastertwinError if a setting does not fit the frame."""
        count = len(self.tables.commands)
        if (self._settings.command or 0) > count:
            raise RastertwinError(f"capture.command: the frame has only {counted(count, 'command')}")
        if self._inspect.buffer in ("normals", "shadow-map"):
            raise RastertwinError(
                f"a capture has no {self._inspect.buffer} buffer: show one of its images, or a variable"
            )
        _ = self.shown_image, self.rules, self._uniform_edits

    @cached_property
    def rules(self) -> Rules:
        """Those that the scene gives, and otherwise those of the program's driver."""
        try:
            return Rules.model_validate(self.tables.rules | table_of(self._given_rules))
        except ValidationError:
            raise RastertwinError(f"{self._settings.file}: is damaged: its driver's rules make no sense") from None

    @property
    def size(self) -> tuple[int, int]:
        return self.frame.part_named(self.frame.finished).size

    @property
    def contents(self) -> str:
        counts = {"draw": len(self.frame.draws), "program": len(self.tables.programs), "image": len(self.tables.images)}
        return ", ".join(counted(count, noun) for noun, count in counts.items())

    @cached_property
    def stop(self) -> int | None:
        """The index of the last command that is drawn, unless all are."""
        if self._settings.command:
            return self._settings.command - 1
        draws, count = self.frame.draws, self._inspect.draws
        if count is None or count >= len(draws):
            return None
        return draws[count - 1] if count else draws[0] - 1

    @cached_property
    def shown_image(self) -> str:
        frame, name = self.frame, self._inspect.image
        last = frame.passes[-1] if self.stop is None else frame.pass_of(max(self.stop, 0))
        if name and name not in frame.makers:
            hint = suggestion(name, frame.makers) or f": the images are {', '.join(list(frame.makers)[-20:])}"
            raise RastertwinError(f"inspect.image: there is no image '{name}'{hint}")
        if name or self.stop is None:
            return name or frame.finished
        nearest = (*reversed(frame.passes[: last.number]), *frame.passes)
        return next(name for each in nearest for name in each.named)

    @property
    def shown_pass(self) -> CapturedPass:
        return self.frame.makers[self.shown_image]

    @property
    def fragment_file(self) -> Path | None:
        """The fragment shader of the last draw that is shown."""
        end = self.shown_pass.commands.stop if self.stop is None else self.stop + 1
        for command in reversed(self.tables.commands[:end]):
            if command.kind == "draw":
                program = self.programs.programs[command.program]
                return self.programs.paths[max(program.names, key=lambda name: name.endswith(".frag"))]
        return None

    @property
    def why_no_program_picture(self) -> str:
        """Say why the program's own picture is not that of this scene. If it is, give an empty text."""
        shown = self.shown_pass
        if self._settings.changes_draws or any(each.is_edited for each in self.programs.programs):
            return "the frame has been changed"
        if self.stop is not None and self.stop < shown.commands.stop - 1:
            return "the frame is stopped in the middle of a pass"
        if self._inspect.buffer not in ("color", "depth", "stencil"):
            return f"the {self._inspect.buffer} buffer is Rastertwin's own"
        return "" if shown.named[self.shown_image] in shown.results else "it could not be read from the program"

    @property
    def steps(self) -> list[Step]:
        settings = self._settings
        toggles = Toggles(settings.cull, settings.blend, settings.depth_test, settings.polygon)

        def make() -> list[Step]:
            return StepMaker(self.frame, self.programs, toggles, self._edit_uniforms, settings.as_window).steps()

        return self._remember(("steps", settings.as_window), (toggles, settings.uniforms), make)

    @cached_property
    def _uniform_edits(self) -> dict[tuple[int | None, Program], dict[int, Array]]:
        """For a command's index or for all, and for a program: the new words, by where they go."""
        edits: dict[tuple[int | None, Program], dict[int, Array]] = collections.defaultdict(dict)
        programs = [each.program for each in self.programs.programs if each.program]
        for key, given in self._settings.uniforms.items():
            number, _, rest = key.partition(".")
            command, name = (int(number) - 1, rest) if number.isdecimal() and rest else (None, key)
            for program in programs if command is None else self._programs_of(command):
                uniforms = program.layout.uniforms
                for part, value in by_uniform({name: given}, uniforms).items():
                    if (uniform := uniforms.get(part)) and isinstance(uniform.type, Basic) and not uniform.block:
                        edits[command, program][uniform.offset] = checked_words(value, uniform, uniform.type, "capture")
                        key = ""
            if key:
                known = {each for program in programs for each in program.layout.uniforms}
                hint = suggestion(name, known - {name})
                raise RastertwinError(f"capture.uniforms.{key}: no such uniform holds numbers outside a block{hint}")
        return edits

    def _programs_of(self, command: int) -> list[Program]:
        draws = [each for each in self.tables.commands[command : command + 1] if each.kind == "draw"]
        return [program for each in draws if (program := self.programs.programs[each.program].program)]

    def _edit_uniforms(self, command: int, program: Program, words: Array) -> None:
        for key in ((None, program), (command, program)):
            for offset, new in self._uniform_edits.get(key, {}).items():
                words[offset : offset + len(new)] = new

    @cached_property
    def lacks(self) -> list[Lack]:
        lacks = []
        for index, step in enumerate(self.steps):
            if step.lack:
                command = self.tables.commands[index]
                # What a compute shader writes is read before its next use.
                is_compute = command.call.startswith("glDispatch")
                lacks.append(
                    Lack(index, command.place, step.lack, is_compute or bool(self.frame.pass_of(index).results))
                )
        return lacks

    @property
    def unsupported(self) -> list[str]:
        """Name each thing that we cannot draw once, with its line."""
        counts = collections.Counter((each.place, each.what) for each in self.lacks)
        return [
            f"{place}: {what}" + (f" ({count:,} times)" if count > 1 else "") for (place, what), count in counts.items()
        ]

    @property
    def is_compared(self) -> bool:
        """Whether we draw any of the picture ourselves. Otherwise a match would prove nothing."""
        image = self.frame.part_named(self.shown_image).image
        passes = [
            each for each in self.frame.passes[: self.shown_pass.number] if image in {a.image for a in each.written}
        ]
        lacking = {
            self.frame.pass_of(each.command)
            for each in self.lacks
            if self.frame.parts_written_by(self.tables.commands[each.command])
        }
        kinds = {self.tables.commands[index].kind for each in passes if each not in lacking for index in each.commands}
        if not self.tables.shown:
            return False
        return lacking.isdisjoint(passes) or bool(kinds & {"draw", "copy"})

    @property
    def _unplayed(self) -> list[str]:
        incidents = (each for each in self.tables.incidents if each.kind == "unplayed")
        return [f"call {each.line}, {each.call}, was left out since {each.text}" for each in incidents]

    @property
    def caveat(self) -> str:
        """A sentence for the verdict, if anything could not be drawn."""
        if self._unplayed:
            return f"In the trace, {self._unplayed[0]}, so both pictures may differ from what the program drew."
        if not self.lacks:
            return ""
        first, count = self.lacks[0], len(self.lacks)
        others = f", and {counted(count - 1, 'more command')}" if count > 1 else ""
        fate = (
            "taken from the program"
            if all(each.is_taken for each in self.lacks)
            else "missing or taken from the program"
        )
        return f"Rastertwin cannot draw {first.what} at {first.place}{others}, so the results of that are {fate}."

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(list(dict.fromkeys(self._warnings()))[:MOST_WARNINGS])

    def _warnings(self) -> Iterator[str]:
        tables = self.tables
        if not tables.is_whole:
            yield f"{tables.program} ended in the middle of this frame"
        if not tables.rules:
            yield f"the rules of its driver ({tables.renderer}) could not be measured, so the defaults stand in"
        if not tables.shown:
            yield "the frame draws into no image, so there is no picture to compare"
        elif self.frame.part_named(self.frame.finished) not in self.frame.makers[self.frame.finished].results:
            yield "the program's own picture could not be read, so OpenGL draws the frame again in its place"
        yield from (f"{each}, which Rastertwin cannot draw" for each in self.unsupported)
        yield from self._unplayed
        for command in (each for each in tables.commands if each.error):
            yield f"{command.place}: {command.call} raised {command.error}, and so did nothing"
