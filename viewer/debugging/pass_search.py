"""Searches all the passes of all frames so far for what their shaders leave undefined.

A NaN that a picture shows may have arisen several passes and many frames before. So each trial runs everything again,
from frame 0. A fault reaches a pixel if another value in the place of its result changes what is shown there.
"""

import dataclasses
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from cpu_pipeline.commands import CommandList
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.debugging.board import Entry, Mark, Substitute
from cpu_pipeline.glsl.debugging.faults import ENDLESS_LOOP, Fault
from cpu_pipeline.glsl.errors import MOST_LOOP_STEPS
from cpu_pipeline.probe.experiment import Experiment

from ..passes.planned_pass import PlannedPass
from ..rendering.image_places import ImagePlace
from ..rendering.pass_sequence import PassSequence, commands_of
from ..rendering.paths import Paths
from .findings import Finding, Reaching, first_of, message_of
from .short_values import short_value_findings
from .trials import SEARCHING, FaultTrials, Outcome, mark_of, mended


class Turn(NamedTuple):
    """One pass in one frame."""

    frame: int
    number: int  # among the frame's passes


class Origin(NamedTuple):
    """Where a fault is committed."""

    render_pass: str
    place: ImagePlace | None  # unless only vertices commit it
    texels: int
    numbers: Array


class PassSearch:
    def __init__(self, paths: Paths, sequence: PassSequence) -> None:
        self._paths, self._sequence = paths, sequence.apart()
        self._commands = self._sequence.unfitted.commands
        self._after_pass: Callable[[Turn, PlannedPass], None] = lambda _turn, _planned: None
        self._turns: dict[Fault, Turn] = {}
        self._share = 0.0

    def run(self) -> list[Reaching]:
        self._trials = every = FaultTrials(self._commands, self._replay, in_every_pass=True)
        self._find_turns()
        while every.step_limit < MOST_LOOP_STEPS and self._endless_loops():
            every.step_limit = min(16 * every.step_limit, MOST_LOOP_STEPS)
            self._turns = {}
            self._find_turns()
        faults = self._endless_loops()[:1] or list(self._turns)  # what follows an endless loop means nothing
        found: list[Reaching] = []
        if faults:
            self._trials = FaultTrials(self._commands, self._replay, faults, every.step_limit, in_every_pass=True)
        for index, fault in enumerate(faults):
            self._share = (index + 1) / (len(faults) + 1)
            found += filter(None, [self._examine(fault)])
        return found if self._endless_loops() else found + self._short_values()

    def _endless_loops(self) -> list[Fault]:
        return [each for each in self._turns if each.misuse == ENDLESS_LOOP]

    def _tell(self, _share_of_pass: float = 0) -> None:
        self._paths.progress(SEARCHING, self._share)

    def _draw(self, commands: CommandList, experiment: Experiment) -> None:
        self._tell()
        self._paths.cpu.draw(commands, self._sequence.rules, experiment, self._tell)

    def _replay(self, _last_frame: CommandList, experiment: Experiment) -> None:
        """Draw every pass of every frame, up to the one that is shown. Each leaves only its own marks."""
        sequence = self._sequence
        for frame in sequence.frames:
            plan = sequence.plan_at(frame)
            self._paths.cpu.draw(CommandList(plan.start, starts_afresh=True))
            for index, planned in enumerate(plan.passes):
                experiment.marks[:] = 0
                commands = dataclasses.replace(commands_of(planned), commands=plan.commands_of([planned]))
                self._draw(commands, experiment)
                self._after_pass(Turn(frame, index), planned)
                if planned is sequence.shown:
                    return

    def _find_turns(self) -> None:
        """Note where each fault is committed: in the last frame if it is there, and otherwise for the first time."""
        trials, last_frame = self._trials, self._sequence.frames[-1]
        faults, have_happened = list(trials.numbers), trials.experiment.table[Entry.HAS_HAPPENED :: Entry.SIZE]

        def note(turn: Turn, _planned: PlannedPass) -> None:
            for fault in (faults[number] for number in np.flatnonzero(have_happened)):
                if fault not in self._turns or self._turns[fault].frame < turn.frame == last_frame:
                    self._turns[fault] = turn
            have_happened[:] = 0

        self._after_pass = note
        trials.run()
        if trials.looks_closer(self._turns):
            self._turns = {}
            self._find_turns()

    def _examine(self, fault: Fault) -> Reaching | None:
        """Other faults get a harmless value too, since one's NaN may hide this one's."""
        fit, origin = self._sequence.fit, self._origin_of(fault)
        if origin is None:
            return None
        reached = np.full(fit.image[::-1], fault.misuse == ENDLESS_LOOP)
        others = mended(each for each in self._trials.numbers if each != fault)
        settings = [{}, others] if others else [{}]
        for setting in settings if fault.misuse.results and not fault.misuse.comfort else ():
            start, tests = self._outcome(setting)
            for substitute in fault.misuse.results:
                if not reached.any():
                    outcome, other_tests = self._outcome(setting | {fault: substitute})
                    if other_tests != tests:  # an earlier pass has caught the NaN, and means what it puts in its place
                        outcome = outcome._replace(color=start.color, depth=start.depth)
                    reached = outcome.differs_from(start)
        visible = self._in_picture(reached)
        finding = Finding(
            kind=fault.misuse.kind.value,
            file=fault.file,
            line=fault.line,
            pixels=origin.texels,
            visible=int(visible.sum()),
            first=first_of(visible),
            message=message_of(fault, origin.numbers),
            fix=fault.misuse.cure or None,
            render_pass=origin.render_pass,
            place=origin.place,
        )
        return finding, visible

    def _in_picture(self, texels: Array) -> Array:
        fit = self._sequence.fit
        width, height = fit.picture
        pixels = texels.ravel()[fit.texels_under(np.arange(width * height))].reshape(height, width)
        if texels.any() and not pixels.any() and (first := first_of(texels)):  # the image is shown smaller than it is
            pixels[fit.pixel_of(first)[::-1]] = True
        return np.asarray(pixels)

    def _origin_of(self, fault: Fault) -> Origin | None:
        trials, origins, focus = self._trials, list[Origin](), list[int]()

        def look(turn: Turn, planned: PlannedPass) -> None:
            if turn != self._turns[fault]:
                return
            size = planned.framebuffer.size
            texels, vertices = trials.experiment.pixel_marks(size) & Mark.FAULT != 0, trials.committing_vertices
            if not ((first := first_of(texels)) or len(vertices)):
                return
            focus.append(mark_of(first, size) if first else vertices[0])
            frame = turn.frame if turn.frame < self._sequence.frames[-1] else None
            places = (
                ImagePlace(image, first, part.layer or 0, frame) for image, part in planned.drawn.items() if first
            )
            origins.append(Origin(planned.name, next(places, None), int(texels.sum()), trials.noted_numbers.copy()))

        self._after_pass = look
        trials.run(fault)
        if origins:  # once more, for the numbers at that place
            trials.run(fault, focus=focus[0])
        return origins[-1] if origins else None

    def _outcome(self, substitutes: Mapping[Fault, Substitute]) -> tuple[Outcome, int]:
        """Give what is shown, and how often a pass before that has tested for NaN and found one."""
        sequence, experiment, tests = self._sequence, self._trials.experiment, []

        def count(_turn: Turn, planned: PlannedPass) -> None:
            if planned is not sequence.shown:
                tests.append(np.count_nonzero(experiment.marks & Mark.TESTED))

        self._after_pass = count
        self._trials.run(substitutes=substitutes)
        framebuffer = self._paths.cpu.framebuffer
        outcome = Outcome(
            color=sequence.unfitted.show(framebuffer).view(np.int32)[..., 0],
            depth=framebuffer.read_depth(),
            marks=experiment.pixel_marks(sequence.fit.image),
            vertices=np.zeros(0),
        )
        return outcome, int(sum(tests))

    def _short_values(self) -> list[Reaching]:
        """A phone's 16 bits are tried only in the pass that is shown."""
        drawing, paths = self._sequence.drawing, self._paths
        commands = paths.isolated(drawing).commands
        return list(short_value_findings(commands, self._draw, lambda: drawing.show(paths.cpu.framebuffer)))
