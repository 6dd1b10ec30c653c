"""Works out which results the other picture's card gives where GLSL leaves them undefined."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.debugging.board import Substitute
from cpu_pipeline.glsl.debugging.faults import Fault
from cpu_pipeline.glsl.debugging.instrument import with_results
from cpu_pipeline.probe.experiment import changed_programs, with_programs

from ...debugging.trials import FaultTrials, mended
from ..causes import Cause, ShaderLine
from .evidence import Evidence

Guess = dict[Fault, Substitute]  # a fault that it leaves out has the CPU path's own result
LARGEST_COUNTED = 64  # levels


def line_of(fault: Fault, cause: Cause = Cause.UNDEFINED) -> ShaderLine:
    return ShaderLine(fault.file, fault.line, cause, fault.misuse.deed)


class UndefinedResults:
    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        every = FaultTrials(evidence.commands, evidence.draw)
        self.faults = [each for each in every.with_hidden(every.run_until_loops_end()) if each.misuse.results]
        self.guess: Guess = {}  # what the pictures have borne out
        self._commands, self._step_limit = evidence.commands, every.step_limit
        self._costs: dict[frozenset[tuple[Fault, Substitute]], int] = {}

    @cached_property
    def _trials(self) -> FaultTrials:
        return FaultTrials(self._commands, self._evidence.draw, self.faults, self._step_limit)

    def pixels_of(self, fault: Fault, guess: Mapping[Fault, Substitute] = {}) -> Array:
        """Find the pixels that a fault may bear on."""
        self._trials.run(fault, guess)
        return self._evidence.in_picture(self._trials.committing_pixels)

    def blame(self) -> None:
        if not self.faults:
            return
        evidence, guess = self._evidence, self._without_idle_parts(self._best_guess())
        matches = evidence.matches(self.picture(guess))
        for fault in guess:
            evidence.blame(matches & ~evidence.matches(self.picture(_without(guess, fault))), line_of(fault))
        for fault in guess:  # where either of two would have done
            if (matches & evidence.is_open).any():
                evidence.blame(matches & self.pixels_of(fault, guess), line_of(fault))
        varying = [each for each in self.faults if each.misuse.varies]
        # A guess that has mended a NaN keeps it from the coordinates, so those are tried without the guess too.
        for start in [guess, {}] if guess else [guess]:
            for fault in varying:
                self._blame_varying(fault, [fault], start)
            for fault in varying if len(varying) > 1 else ():
                self._blame_varying(fault, varying, start)
        self.adopt(guess)

    def adopt(self, guess: Guess) -> None:
        """Let the search for other causes go on with programs that have these results."""
        self.guess = guess
        if guess and self._evidence.is_open.any():
            programs = changed_programs(self._commands, lambda program: with_results(program, guess))
            self._evidence.commands = with_programs(self._commands, programs)

    def picture(self, guess: Guess) -> Array:
        self._trials.run(substitutes=guess)
        return self._evidence.drawn()

    def _cost(self, guess: Guess) -> int:
        """Add up how far a guess leaves the pictures apart. A pixel that is off at all counts for half the most."""
        if (key := frozenset(guess.items())) not in self._costs:
            errors = self._evidence.errors(self.picture(guess))
            off = errors[errors > self._evidence.tolerance]
            self._costs[key] = int(np.minimum(off, LARGEST_COUNTED).sum()) + LARGEST_COUNTED * len(off)
        return self._costs[key]

    def _best_guess(self) -> Guess:
        """Two NaNs on the way to one pixel hide each other, so the search also starts with every fault mended."""
        steady = [each for each in self.faults if not each.misuse.varies]
        best = self._improved({}, steady)
        if len(steady) > 1 and self._cost(best):
            best = min(best, self._improved(mended(steady), steady), key=self._cost)
        return best

    def _improved(self, guess: Guess, faults: list[Fault]) -> Guess:
        """Change one fault's result at a time, for as long as that brings the pictures closer."""
        while self._cost(start := guess):
            for fault in faults:
                results = fault.misuse.results + fault.misuse.seldom
                others = [_without(guess, fault), *(guess | {fault: result} for result in results)]
                guess = min(guess, *others, key=self._cost) if self._cost(guess) else guess
            if guess is start:
                break
        return guess

    def _without_idle_parts(self, guess: Guess) -> Guess:
        """Keep only the results that the pictures bear out."""
        while guess:
            picture = self.picture(guess)
            is_borne_out = self._evidence.is_borne_out
            idle = next(
                (each for each in guess if not is_borne_out(self.picture(_without(guess, each)), picture)), None
            )
            if idle is None:
                break
            guess = _without(guess, idle)
        return guess

    def _blame_varying(self, fault: Fault, changed: list[Fault], guess: Guess) -> None:
        """Such a result is a colour of the texture or a neighbour's garbage, so each pixel is judged by itself."""
        evidence = self._evidence
        if not (evidence.is_open.any() and (evidence.is_open & (pixels := self.pixels_of(fault, guess))).any()):
            return
        low = high = evidence.drawn()
        for turn in range(max(len(each.misuse.results) for each in changed)):
            results = {each: each.misuse.results[turn % len(each.misuse.results)] for each in changed}
            picture = self.picture(guess | results)
            low, high = np.minimum(low, picture), np.maximum(high, picture)
        evidence.blame(pixels & evidence.lies_between(low, high), line_of(fault))


def _without(guess: Guess, fault: Fault) -> Guess:
    return {each: result for each, result in guess.items() if each != fault}
