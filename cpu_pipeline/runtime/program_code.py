"""The machine code of each GLSL program.

A program is first compiled quickly, so that an edited shader shows at once. If it is then used for long enough to pay
for that, it is compiled again, thoroughly. Both give the same bits.
"""

import weakref
from functools import cached_property

from ..compiler.kernel import telling_of_compiling
from ..glsl.backends.inlining import QUICK, THOROUGH, Effort, copies_for
from ..glsl.backends.machine_code import MachineCode, compiled
from ..glsl.coverage_only import coverage_entry
from ..glsl.program import Program

# About what a thorough compilation takes, in seconds.
FOR_ANY_PROGRAM, FOR_EACH_INSTRUCTION = 0.05, 1e-4


class ProgramCode:
    def __init__(self, program: Program) -> None:
        self._entries, self._uniform_offsets = program.entries, program.layout.offsets
        self._codes: list[MachineCode] = []  # the quick ones stay, since a pass may still hold their addresses
        self._addresses = self._compile(QUICK)
        self._coverage: MachineCode | None = None
        self.is_thorough = False
        self.earned_seconds = 0.0  # that may be spent on compiling it again

    def addresses(self) -> list[int]:
        """Give the address of each stage's entry."""
        if not self.is_thorough and self.earned_seconds > FOR_ANY_PROGRAM and self.earned_seconds > self._cost:
            with telling_of_compiling():
                self._addresses, self.is_thorough = self._compile(THOROUGH), True
        return self._addresses

    def coverage_address(self, program: Program) -> int:
        """Give the address of the fragment entry for a pass with no colours. Only a well-used program gets its own."""
        if not self.is_thorough:
            return self._addresses[-1]
        if self._coverage is None:
            with telling_of_compiling():
                self._coverage = compiled(coverage_entry(program), self._uniform_offsets, THOROUGH)
        return self._coverage.address

    def _compile(self, effort: Effort) -> list[int]:
        codes = [compiled(entry, self._uniform_offsets, effort) for entry in self._entries]
        self._codes += codes
        return [code.address for code in codes]

    @cached_property
    def _cost(self) -> float:
        size = sum(copies_for(entry, THOROUGH).whole_size for entry in self._entries)
        return FOR_ANY_PROGRAM + FOR_EACH_INSTRUCTION * size


_codes: weakref.WeakKeyDictionary[Program, ProgramCode] = weakref.WeakKeyDictionary()


def code_of(program: Program) -> ProgramCode:
    if program not in _codes:
        _codes[program] = ProgramCode(program)
    return _codes[program]
