"""One frame, while it is being recorded: its commands, and the passes that they fall into."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Optional

from .driver import Driver
from .images import WINDOW, ImageKey, read_texels
from .journal import Call, Journal
from .log import Log, Row
from .programs import Program
from .resources import Resources
from .targets import Framebuffers, Part

# What is left to do once the driver has had the call. It is told the error that the call has raised, if any.
Afterwards = Callable[[Optional[str]], None]

MOST_RESULT_BYTES = 2**30  # once a frame has this much data, only its last picture is still kept


class Recording:
    """A *pass* is a run of commands that write to the same images. When it ends, those are read from the driver."""

    def __init__(self, log: Log, journal: Journal) -> None:
        self.log, self.journal = log, journal
        self.resources = Resources(log, journal)
        self.framebuffers = Framebuffers(self.resources)
        self.programs: dict[tuple[int, int], tuple[Program, int]] = {}  # by context and name; each with its index
        self.old_programs: dict[object, int] = {}  # the indices of those that have anything of OpenGL 1, by their texts
        self.old_meshes: dict[int, Any] = {}  # what has been made of each display list's vertices
        self.unfinished: Callable[[], None] | None = None  # adds the draws of glBegin and glEnd that are being gathered
        self.draw_count = 0
        self.written: set[Part] = set()
        self.last_drawn: Part | None = None  # the last colour
        self.last_read: Part | None = None  # the last colour that the frame has drawn and the program has read
        self._pass_key: object = None
        self._pass_parts: list[Part] = []
        self._pass_context = 0
        self._is_pass_open = False

    @property
    def command_count(self) -> int:
        return self.log.counts.get("commands", 0)

    @property
    def has_drawn_in_window(self) -> bool:
        return any(each.image.description.key.owner == WINDOW for each in self.written)

    def command(self, call: Call, kind: str, row: Row) -> Row:
        return {"kind": kind, "call": call.function, "file": call.place.file, "line": call.place.line, **row}

    def add(self, call: Call, kind: str, row: Row, error: str | None = None) -> None:
        """Add a command. It takes along what has changed in the buffers and the images that it uses."""
        row = self.command(call, kind, row)
        if self.resources.changes:
            row["changes"], self.resources.changes = self.resources.changes, []
        if error:
            row["error"] = error
        self.log.add("commands", row)
        self.log.flush()

    def write_to(self, gl: Driver, parts: Iterable[Part], manner: str) -> None:
        """Call this before a command writes to images. Two manners, such as draws and copies, share no pass."""
        parts = list(parts)
        key = gl.context, parts, manner
        if key != self._pass_key:
            self.end_pass(gl)
            self._pass_key, self._pass_parts, self._pass_context = key, parts, gl.context
        self._is_pass_open = True
        self.written.update(parts)
        if manner != "mips":
            self.last_drawn = next(
                (each for each in parts if not each.image.description.format.is_depth), self.last_drawn
            )

    def end_pass_if_it_writes(self, gl: Driver, key: ImageKey) -> None:
        """Call this before an image is changed or deleted by anything that is no pass."""
        if any(each.image.description.key == key for each in self._pass_parts):
            self.end_pass(gl)

    def end_pass(self, gl: Driver | None, *, is_last: bool = False) -> None:
        if self.unfinished:
            self.unfinished()
        if not self._is_pass_open:
            return
        results = []
        if gl and gl.context == self._pass_context and (is_last or self.log.data_size < MOST_RESULT_BYTES):
            for part in self._pass_parts:
                texels = read_texels(gl, part.image.description, part.level, part.layer)
                results.append({"part": part.as_row(), "texels": self.log.store(texels)})
        self._pass_key, self._pass_parts, self._is_pass_open = None, [], False
        self.log.add("passes", {"end": self.command_count, "results": results})
        if shown := self.last_read or self.last_drawn:  # in case the frame never comes to its end
            self.log.add("facts", {"shown": shown.as_row()})
        self.log.flush()

    def finish(self, gl: Driver | None, shown: Part | None) -> None:
        """End the frame. With nothing to show, it shows what the program has read last, or else drawn last."""
        shown = shown or self.last_read or self.last_drawn
        is_spared = self.log.data_size >= MOST_RESULT_BYTES and shown not in self._pass_parts
        if gl and shown and (shown not in self.written or is_spared):
            self.write_to(gl, [shown], "nothing")
        self.end_pass(gl, is_last=True)
        self.log.add("facts", {"shown": shown and shown.as_row()})
