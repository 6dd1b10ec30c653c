"""The process that plays a trace. Its arguments are the recorder's folder and the trace."""

import ctypes
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...formats.limits import FormatError
from ..recorder import callers, protocol
from ..recorder import numbers as GL
from ..recorder.driver import Unsupported
from ..recorder.frames import Frames
from ..recorder.hooks import Hooks
from ..recorder.journal import Call
from .arguments import TooLittleData
from .calls import CallPlayer, Play
from .chunks import CutShort, has_swaps
from .contexts import Contexts
from .frame_ends import DRAWING, FLUSHES, SWAPS
from .reader import Reader

FONT_LISTS = ("glXUseXFont", "wglUseFont")
# What a call whose values have the wrong types or counts ends in.
MISFITS = (TooLittleData, TypeError, ValueError, LookupError, OverflowError, AttributeError, ctypes.ArgumentError)


class Player:
    def __init__(self, folder: str, trace: Path) -> None:
        self._trace, self._has_swaps = trace, has_swaps(trace)
        self._frames = Frames(folder)
        self._hooks = Hooks(self._frames)
        self._contexts = Contexts(self._hooks)
        self._of_contexts: dict[int, tuple[CallPlayer, dict[str, Play]]] = {}
        self._thread = 0
        self._has_drawn = False  # since the last frame's end; only followed if there are no swaps

    def play(self) -> None:
        playing = callers.PLAYING
        players: dict[str, Play] = {}
        for number, thread, name, values, result in Reader(self._trace).calls():
            playing.call = name, number
            try:
                if thread == self._thread and (play := players.get(name)):
                    play(values, result)
                else:
                    players = self._play_slowly(thread, name, values, result)
            except Unsupported as reason:
                self._note_unplayed(name, number, str(reason))
            except FormatError:
                raise
            except MISFITS:
                raise FormatError(f"is damaged: the data of call {number}, {name}, does not fit it") from None
        self._finish()

    def _play_slowly(self, thread: int, name: str, values: Sequence[Any], result: Any) -> dict[str, Play]:
        """Play a call that is new or that may change the context. Gives the players that serve from then on."""
        contexts, self._thread = self._contexts, thread
        contexts.enter_thread(thread)
        if SWAPS.fullmatch(name):
            self._end_frame()
        elif name.startswith(FONT_LISTS):
            raise Unsupported("the trace lacks the font")
        elif name.startswith(("glX", "egl", "wgl")):
            contexts.play(thread, name, list(values), result)
        elif contexts.has_context(thread):
            if contexts.awaits_size and name == "glViewport":
                contexts.resize(*values[2:])
            contexts.awaits_size = False
            calls, players = self._of_context()
            if name not in players:
                players[name] = self._player_of(name, calls)
            players[name](values, result)
        elif DRAWING.fullmatch(name) and not contexts.context:
            raise FormatError("has no context. If its program uses EGL, trace it with `apitrace trace --api egl`")
        return self._of_context()[1] if contexts.has_context(thread) and not contexts.awaits_size else {}

    def _of_context(self) -> tuple[CallPlayer, dict[str, Play]]:
        context, gl = self._contexts.context, self._contexts.gl
        assert context
        assert gl
        if context.handle not in self._of_contexts:
            self._of_contexts[context.handle] = CallPlayer(gl, context, self._frames, self._hooks), {}
        return self._of_contexts[context.handle]

    def _player_of(self, name: str, calls: CallPlayer) -> Play:
        if name in FLUSHES:
            return self._flush
        play = calls.player_of(name)
        if name != "glClear" and (self._has_swaps or not DRAWING.fullmatch(name)):
            return play

        def draw(values: Sequence[Any], result: Any) -> None:
            if name == "glClear":
                self._before_clear(values[0])
            self._has_drawn = True
            play(values, result)

        return draw

    def _before_clear(self, mask: int) -> None:
        gl = self._contexts.gl
        if gl and not self._hooks.calls.is_deaf and mask & GL.COLOR_BUFFER_BIT:
            self._contexts.grow_to_viewport(gl)
            if not (self._has_swaps or gl.integer(GL.DRAW_FRAMEBUFFER_BINDING) or gl.is_on(GL.SCISSOR_TEST)):
                self._note_unshown()

    def _flush(self, _values: Sequence[Any], _result: Any) -> None:
        window, gl = self._contexts.window, self._contexts.gl
        if self._has_swaps or not (self._has_drawn and window and gl) or self._hooks.calls.is_deaf:
            return
        if window.is_on_screen and not (window.buffers.is_double or gl.integer(GL.DRAW_FRAMEBUFFER_BINDING)):
            self._end_frame()

    def _end_frame(self) -> None:
        self._has_drawn = False
        self._frames.end_frame()

    def _note_unshown(self) -> None:
        """A program that reads its own picture need not show it."""
        window, recording = self._contexts.window, self._frames.recording
        if window and window.is_on_screen and recording and recording.draw_count and not recording.last_read:
            self._frames.note_unshown("flushed" if window.buffers.is_double is False else "swapped")

    def _note_unplayed(self, name: str, number: int, reason: str) -> None:
        if gl := self._contexts.gl:
            self._frames.journal.note_unplayed(Call(gl, name, (), callers.Place(name, number)), reason)

    def _finish(self) -> None:
        if not (self._has_swaps or self._hooks.calls.is_deaf):
            self._note_unshown()
        self.leave()

    def leave(self) -> None:
        if not self._hooks.calls.is_deaf:
            self._frames.leave_context()


def main(folder: str, trace: str) -> None:
    player, problem = None, ""
    try:
        player = Player(folder, Path(trace))
        player.play()
    except CutShort:
        problem = protocol.CUT_SHORT
    except FormatError as error:
        problem = str(error)
    if problem:
        Path(folder, protocol.PROBLEM).write_text(problem, "utf-8")
        if player:
            player.leave()
    os._exit(0)  # a driver may not survive being unloaded


if __name__ == "__main__":
    main(*sys.argv[1:])
