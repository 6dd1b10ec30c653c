"""Tries the repair of each suspect in turn. Once one is proven it stays, and the checks look at the frame again."""

import dataclasses
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from cpu_pipeline.commands import CommandError, CommandList
from cpu_pipeline.commands.rules import Rules
from cpu_pipeline.commands.shown import as_picture
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.executor import Executor
from cpu_pipeline.glsl.errors import ShaderError
from cpu_pipeline.probe.census import Census

from ..captures import tables as rows
from ..captures.frame import CapturedFrame
from ..captures.programs import CapturedPrograms
from ..captures.states import Toggles
from ..captures.steps import StepMaker
from ..passes.captured.plan import CapturedPlan
from ..wording import counted
from .checks import (
    blending,
    blocks,
    culling,
    depth,
    fixed_function,
    incidents,
    indices,
    losses,
    matrices,
    pixels,
    spacing,
    targets,
    textures,
    uniforms,
    vertices,
)
from .draft import Draft
from .evidence import NO_CLUES, Draw, Evidence
from .funnel import Step, funnel_of, lost_at
from .results import Diagnosis, Mistake
from .suspects import Check, Proof, Repair, Suspect, Unproven

MOST_TRIALS = 8  # each costs about three pictures
MOST_MISTAKES = 20

# A cause comes before its consequences, so these go down the pipeline.
CHECKS: tuple[Check, ...] = (
    incidents.failed_programs,
    incidents.unmatched_shaders,
    incidents.draws_that_lack_something,
    incidents.incomplete_framebuffers,
    fixed_function.never_finished,
    fixed_function.unpopped_matrices,
    fixed_function.wrong_state,
    fixed_function.missing_normals,
    uniforms.missed_values,
    incidents.calls_with_nothing_bound,
    indices.wrong_types,
    vertices.wrong_types,
    vertices.disabled_attributes,
    spacing.wrong_spacing,
    spacing.wrong_counts,
    blocks.wrong_blocks,
    uniforms.never_set,
    matrices.wrong_matrices,
    textures.wrong_textures,
    pixels.wrong_pixels,
    targets.wrong_viewports,
    losses.outside_view,
    culling.wrong_winding,
    targets.hiding_scissors,
    depth.wrong_depth,
    targets.never_shown,
    blending.wrong_blending,
    losses.other_losses,
    incidents.other_errors,
    uniforms.unknown_names,
)


class Trial:
    """One version of the frame, drawn on the CPU."""

    def __init__(self, search: "Search", frame: CapturedFrame, order: list[int], earlier: CapturedPrograms) -> None:
        self.frame, self.order = frame, order
        self.programs = earlier.unedited(frame.tables)
        self._steps = StepMaker(frame, self.programs, Toggles(), lambda *_: None, as_window=True).steps()
        plan = CapturedPlan(frame, self._steps, next(reversed(frame.makers)))  # also what follows the picture
        commands = CommandList((*plan.start, *plan.commands_of(plan.passes)), starts_afresh=True)
        census, cpu = Census(), search.cpu
        cpu.draw(commands, search.rules, census, lambda _share: search.tell())
        self._fates, part = census.fates(), plan.one_layer(frame.part_named(frame.finished))
        self.picture = as_picture(cpu.read(part)[0, ::-1], part.image.format)

    @cached_property
    def evidence(self) -> Evidence:
        tables, draws = self.frame.tables, []
        for index, (row, step) in enumerate(zip(tables.commands, self._steps, strict=True)):
            if isinstance(row, rows.DrawRow) and (program := (captured := self.programs.programs[row.program]).program):
                draws.append(
                    Draw(
                        index=index,
                        row=row,
                        state=tables.states[row.state],
                        target=tables.targets[row.target],
                        vertices=tables.vertices[row.vertices],
                        clues=NO_CLUES if row.clues is None else tables.clues[row.clues],
                        captured=captured,
                        program=program,
                        fate=self._fates.get(step.draw.draws[0]) if step.draw else None,
                        lack=step.lack,
                    )
                )
        return Evidence(self.frame, self.programs.programs, draws, self.picture)

    def steps_of(self, originals: set[int]) -> list[Step]:
        """Say where each of some draws is lost. They are named by their indices in the frame as it was captured."""
        return [lost_at(each) for each in self.evidence.draws if self.order[each.index] in originals]


@dataclasses.dataclass
class _Found:
    suspect: Suspect
    originals: set[int]  # its draws' indices in the frame as it was captured
    repair: Repair | None = None
    before: Array | None = None  # the picture
    changed: Array | None = None


class Search:
    def __init__(self, cpu: Executor, rules: Rules, progress: Callable[[float], None]) -> None:
        """`progress` is told the share that is done, and may raise to cancel."""
        self.cpu, self.rules, self._progress = cpu, rules, progress
        self._trials = 0
        self._found: list[_Found] = []
        self._judged: set[object] = set()
        self._excused: set[int] = set()  # the draws with a mistake that could not be repaired
        self._is_complete = True

    def tell(self) -> None:
        self._progress(self._trials / (MOST_TRIALS + 1))

    def run(self, frame: CapturedFrame, programs: CapturedPrograms) -> Diagnosis:
        self.tell()
        first = self._present = Trial(self, frame, list(range(len(frame.tables.commands))), programs)
        while self._repairs_something():
            pass
        mistakes = [self._mistake(each) for each in self._in_order()]
        return Diagnosis(
            mistakes=sorted(mistakes, key=lambda each: not each.is_error),
            funnels={each.index: funnel_of(first.evidence, each) for each in first.evidence.draws},
            repaired=self._present.picture,
            repairs=sum(bool(each.repair and each.repair.is_kept) for each in self._found),
            is_complete=self._is_complete,
        )

    def _suspects(self) -> Iterator[Suspect]:
        for check in CHECKS:
            self.tell()
            with np.errstate(all="ignore"):
                suspects = list(check(self._present.evidence))
            yield from suspects

    def _repairs_something(self) -> bool:
        """Judge the suspects up to the first that a repair proves."""
        for suspect in self._suspects():
            originals = {
                self._present.order[each] for each in (*suspect.undrawn, *(draw.index for draw in suspect.draws))
            }
            key = suspect.kind, suspect.place, suspect.message
            if suspect.unproven == Unproven.NOTE and any(
                key[:2] == (each.suspect.kind, each.suspect.place) for each in self._found
            ):
                continue
            if key in self._judged or self._is_consequence(suspect, originals) or len(self._found) >= MOST_MISTAKES:
                continue
            self._judged.add(key)
            if any(self._proves(suspect, originals, each) for each in suspect.repairs):
                return True
            if suspect.unproven != Unproven.NOTHING:
                self._found.append(_Found(suspect, originals))
            if suspect.unproven == Unproven.ERROR:
                self._excused |= {
                    self._present.order[each.index] for each in suspect.draws if not each.written or each.is_black
                }
        return False

    def _is_consequence(self, suspect: Suspect, originals: set[int]) -> bool:
        if suspect.is_last_resort:
            causes = (each.suspect for each in self._found if each.suspect.kind != "error")
            return any(not suspect.explains.isdisjoint(each.explains) for each in causes)
        return bool(originals) and originals <= self._excused

    def _proves(self, suspect: Suspect, originals: set[int], repair: Repair) -> bool:
        if self._trials == MOST_TRIALS:
            self._is_complete = False
            return False
        self._trials += 1
        self.tell()
        present, draft = self._present, Draft(self._present.frame, self._present.order)
        try:
            with np.errstate(all="ignore"):
                repair.edit(draft)
            trial = Trial(self, draft.finished(), draft.order, present.programs)
        except (CommandError, ShaderError):
            return False
        changed = _differing(present.picture, trial.picture)
        has_changed = int(np.count_nonzero(changed)) >= suspect.least_change
        before, after = present.steps_of(originals), trial.steps_of(originals)
        has_progress = max(after, default=0) > max(before, default=0)
        is_proven = {Proof.NONE: True, Proof.CHANGE: has_changed, Proof.PROGRESS: has_progress}[suspect.proof]
        if is_proven:
            self._found.append(_Found(suspect, originals, repair, present.picture, changed))
            self._present = trial if repair.is_kept else present
        return is_proven

    def _in_order(self) -> list[_Found]:
        """An OpenGL error goes before the mistakes that it may have caused, and after all others."""
        repaired = {each.suspect.kind for each in self._found if each.repair}
        ordered = [
            each for each in self._found if each.suspect.kind != "error" and each.suspect.follows_from not in repaired
        ]
        for error in (each for each in self._found if each.suspect.kind == "error"):
            kinds = incidents.kinds_caused_by(error.suspect)
            ordered.insert(
                next((place for place, each in enumerate(ordered) if each.suspect.kind in kinds), len(ordered)), error
            )
        return ordered

    def _mistake(self, found: _Found) -> Mistake:
        suspect, repair, changed = found.suspect, found.repair, found.changed
        message, is_error = suspect.message, suspect.unproven == Unproven.ERROR
        if repair and changed is not None and found.before is not None:
            later = [each for each in self._found[self._found.index(found) + 1 :] if each.repair]
            helped = any(
                each.originals & found.originals and each.changed is not None and each.changed.any() for each in later
            )
            if changed.any():
                message += f" {repair.trial}, {_pixels_change(changed)}."
            elif helped and (changed := _differing(found.before, self._present.picture)).any():
                message += f" {repair.trial}, and with the repairs that follow, {_pixels_change(changed)}."
            else:
                message += f" {repair.trial}, the picture stays as it is."
            # What a draw gives that we cannot follow, such as one that reads past a buffer, is up to the driver.
            is_undefined = any(each.lack for each in suspect.draws)
            is_error = bool(changed.any()) or is_undefined or self._present.evidence.is_plain
        fix = repair.fix if repair else suspect.advice
        (file, line), tables = suspect.place, self._present.frame.tables
        if tables.is_trace:
            file, message = tables.program, f"Call {line}, {file}: {message}"
        return Mistake(suspect.kind, file, line, message, fix, min(found.originals, default=None), changed, is_error)


def _differing(first: Array, second: Array) -> Array:
    return np.asarray(first.view(np.int32)[..., 0] != second.view(np.int32)[..., 0])


def _pixels_change(changed: Array) -> str:
    count = np.count_nonzero(changed)
    return counted(int(count), "pixel") + (" changes" if count == 1 else " change")
