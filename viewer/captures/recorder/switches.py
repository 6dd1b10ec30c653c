"""Takes the hooks out while no frame is wanted, so that the program then runs at its full speed.

A library keeps each function's address in a word of its own memory. That word is given the hook's address or the
driver's.
"""

from __future__ import annotations

import ctypes

WORD = ctypes.sizeof(ctypes.c_void_p)


class Switches:
    def __init__(self) -> None:
        self.real_addresses: dict[int, int] = {}  # by the address of each hook that may be taken out
        self._words: list[tuple[ctypes.c_void_p, int]] = []  # each with its hook's address
        self._owners: list[object] = []  # their memory must not be freed
        self._are_on = True

    def add(self, word: ctypes.c_void_p, owner: object) -> None:
        """Take charge of a word, if it holds the address of such a hook."""
        if (hook := word.value or 0) in self.real_addresses:
            self._words.append((word, hook))
            self._owners.append(owner)
            word.value = hook if self._are_on else self.real_addresses[hook]

    def add_all_in(self, owner: object) -> None:
        """Take charge of such words in an object that is written in C, as moderngl's context is."""
        for offset in range(0, type(owner).__basicsize__ - WORD + 1, WORD):
            self.add(ctypes.c_void_p.from_address(id(owner) + offset), owner)

    def turn(self, are_on: bool) -> None:
        if are_on != self._are_on:
            self._are_on = are_on
            for word, hook in self._words:
                word.value = hook if are_on else self.real_addresses[hook]
