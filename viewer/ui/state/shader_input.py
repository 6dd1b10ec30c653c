"""Gives the mouse and the keys to a scene's shaders.

A feedback loop has to give the same frames each time that it is run, on both paths. So what the user does is written
into the scene, with the frame from which it holds.
"""

from typing import TYPE_CHECKING

from ...scene.clock import frame_of, inputs_until
from ...scene.shader import MOST_FRAMES, Input
from .document import Change

if TYPE_CHECKING:
    from .session import Session

# A browser's codes, by the names that the window has for keys. A letter or a digit has the code of its character.
KEY_CODES = {"Backspace": 8, "Tab": 9, "Enter": 13, "Lshift": 16, "Rshift": 16, "Space": 32, "Pageup": 33}
KEY_CODES |= {"Pagedown": 34, "End": 35, "Home": 36, "Left": 37, "Up": 38, "Right": 39, "Down": 40, "Delete": 46}


def code_of(key: str) -> int | None:
    return ord(key) if len(key) == 1 and key.isascii() and key.isalnum() else KEY_CODES.get(key)


class ShaderInput:
    def __init__(self, session: "Session") -> None:
        self._session = session
        self.is_pointed_at = False  # whether the pointer is over a picture
        self._held: set[int] = set()
        self._last_written = -1  # the frame

    def forget(self) -> None:
        """Call this when the time jumps. What is recorded for later frames then gives way to the next input."""
        self._last_written = -1

    def take_key(self, key: str, *, is_down: bool) -> bool:
        """Say whether a key has gone to the shader. It does while the scene plays and the pointer is over a picture."""
        session, code = self._session, code_of(key)
        is_wanted = session.scene and session.scene.reads_keyboard and session.is_playing and self.is_pointed_at
        if code is None or not (code in self._held or (is_down and is_wanted)):
            return False
        if is_down != (code in self._held):
            self._held ^= {code}
            self._record({"keys": tuple(sorted(self._held))}, needs_own_frame=True)
        return True

    def release_keys(self) -> None:
        if self._held:
            self._held.clear()
            self._record({"keys": ()}, needs_own_frame=True)

    def take_mouse(self, now: list[int], pressed: list[int], *, is_down: bool, is_new: bool) -> None:
        """Set iMouse as Shadertoy does. The press's y turns negative after a frame, and its x once the button is up."""
        scene, mouse = self._session.scene, (*now, pressed[0] if is_down else -pressed[0], -pressed[1])
        if not (scene and scene.counts_frames):
            self._session.change({"shader.mouse": mouse}, Change.PLAY)
            return
        if is_new:
            self._record({"mouse": (*pressed, *pressed)}, needs_own_frame=True)
        self._record({"mouse": mouse}, needs_own_frame=is_new or not is_down)

    def _record(self, changes: dict[str, object], *, needs_own_frame: bool) -> None:
        """A press and its release may come between two frames, and each still has to be seen by one."""
        session = self._session
        if not (session.scene and session.scene.counts_frames):
            return
        shader = session.scene.shader
        frame = frame_of(shader) + 1 if session.is_playing else frame_of(shader)
        frame = max(frame, self._last_written + 1 if needs_own_frame else self._last_written, 0)
        self._last_written = frame = min(frame, MOST_FRAMES)
        before = inputs_until(shader, frame)[-1]
        entry = Input.model_validate({"frame": frame, "mouse": before.mouse, "keys": before.keys} | changes)
        earlier = [each for each in shader.recording if each.frame < frame]
        session.change({"shader.recording": [*earlier, entry]}, Change.PLAY)
