"""What can be played: a 2D scene's algorithms, the observer's way through the spaces, or a shader's time."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from ...passes.observer.spaces import WINDOW, keys_for, progress_of
from ...scene.clock import FRAME_RATE, frame_of, start_time_of
from ...scene.shader import MOST_FRAMES
from ...scene.uniforms import uses_time
from .document import Change
from .session import Session

REPLAY_SECONDS, SLOWEST_REPLAY = 15, 8  # for all the steps; and steps for each second
SECONDS_PER_SPACE = 2
TIME_SPAN = 30  # seconds; the slider grows by this much whenever the time reaches its end
LONGEST_TICK = 0.5  # seconds; a slow picture holds the play up, rather than making it jump


@dataclass(frozen=True)
class Timeline:
    position: float
    end: float
    step: float  # for a key
    speed: float  # for each second
    seek: Callable[[float], None]
    is_endless: bool = False
    counts_frames: bool = False  # then playing skips none, however slow they are


class Playback:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._position = self._last_tick = 0.0

    @property
    def timeline(self) -> Timeline | None:
        session = self._session
        if not (scene := session.scene):
            return None
        if observer := session.shown_observer:
            return Timeline(progress_of(observer), WINDOW, 1, 1 / SECONDS_PER_SPACE, self._move_observer)
        if scene.figures and (replay := session.results.replay):
            end = replay.steps

            def seek(step: float) -> None:
                if (wanted := None if step >= end else int(step)) != scene.canvas.step:
                    session.change({"canvas.step": wanted}, Change.PLAY)

            position = end if scene.canvas.step is None else min(scene.canvas.step, end)
            return Timeline(position, end, 1, max(end / REPLAY_SECONDS, SLOWEST_REPLAY), seek)
        if scene.captured and (count := len(scene.captured.tables.commands)):

            def stop_after(command: float) -> None:
                if (wanted := None if command > count else max(int(command), 1)) != scene.capture.command:
                    session.choose_command(wanted, Change.PLAY)

            position = scene.capture.command or count + 1
            return Timeline(position, count + 1, 1, max(count / REPLAY_SECONDS, 2), stop_after)
        if scene.counts_frames:
            frame, frames = frame_of(scene.shader), TIME_SPAN * FRAME_RATE
            end = min((frame // frames + 1) * frames, MOST_FRAMES)
            return Timeline(
                frame, end, 1, FRAME_RATE, self._set_frame, is_endless=end < MOST_FRAMES, counts_frames=True
            )
        if scene.has_user_shaders and uses_time(scene):
            now = scene.shader.time or 0.0
            span = (max(now, 0) // TIME_SPAN + 1) * TIME_SPAN
            return Timeline(now, span, 1 / FRAME_RATE, 1, self._set_time, is_endless=True)
        return None

    @property
    def is_playing(self) -> bool:
        return self._session.is_playing

    def _set_time(self, seconds: float) -> None:
        self._session.change({"shader.time": round(seconds, 4)}, Change.PLAY)

    def _set_frame(self, frame: float) -> None:
        scene = self._session.scene
        if scene and int(frame) != frame_of(scene.shader):
            changes = {"shader.frame": int(frame), "shader.time": start_time_of(scene.shader) or None}
            self._session.change(changes, Change.PLAY)

    def _move_observer(self, progress: float) -> None:
        self._session.change_observer(keys_for(progress), Change.PLAY)

    def toggle(self) -> None:
        """Play or pause. At the end, playing begins again."""
        if timeline := self.timeline:
            self._session.is_playing = not self._session.is_playing
            self._position, self._last_tick = timeline.position * (timeline.position < timeline.end), time.monotonic()
            if self._session.is_playing:
                timeline.seek(self._position)

    def seek(self, position: float) -> None:
        self._session.is_playing = False
        if timeline := self.timeline:
            if position < timeline.position:
                self._session.shader_input.forget()
            timeline.seek(min(max(position, 0), timeline.end))

    def restart(self) -> None:
        """Go to the start, and forget what the mouse and the keys have done since the scene was opened."""
        self.seek(0)
        scene, opened = self._session.scene, self._session.document.as_opened
        if scene and opened and scene.shader.recording != opened.shader.recording:
            self._session.change({"shader.recording": opened.shader.recording or None}, Change.PLAY)

    def step(self, count: int) -> None:
        if timeline := self.timeline:
            self.seek((round(timeline.position / timeline.step) + count) * timeline.step)

    def tick(self) -> None:
        """Move on, once the last position has been drawn."""
        timeline = self.timeline
        if not (self._session.is_playing and timeline):
            self._session.is_playing = False
        elif self._session.is_up_to_date:
            now = time.monotonic()
            self._position += min(now - self._last_tick, LONGEST_TICK) * timeline.speed
            if timeline.counts_frames:
                self._position = min(max(self._position, timeline.position), timeline.position + 1)
            self._last_tick, self._session.is_playing = now, self._position < timeline.end or timeline.is_endless
            timeline.seek(min(self._position, timeline.end))
