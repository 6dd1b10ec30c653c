"""Lets a list of commands that feeds on its own results be run again, from the same start."""

from typing import Generic, Protocol, TypeVar

from .buffers import Buffer
from .command_list import CommandList
from .images import Image

Copy = TypeVar("Copy")


class Restorable(Protocol[Copy]):
    def copy_of(self, resource: Image | Buffer) -> Copy: ...

    def restore(self, resource: Image | Buffer, copy: Copy) -> None: ...


class Rewinder(Generic[Copy]):
    def __init__(self, memory: Restorable[Copy]) -> None:
        self._memory = memory
        self._identity: object = None
        self._copies: dict[Image | Buffer, Copy] = {}

    def begin(self, commands: CommandList) -> None:
        """Call this before each run. A list that needs nothing of earlier ones leaves the copies as they are."""
        if commands.starts_afresh or not commands.carried:
            return
        if commands.identity is not self._identity:
            self._identity, self._copies = commands.identity, {}
        for resource, copy in self._copies.items():
            self._memory.restore(resource, copy)
        for resource in commands.carried:
            if resource not in self._copies:
                self._copies[resource] = self._memory.copy_of(resource)
