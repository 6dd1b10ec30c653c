"""Keeps track of how far each executor has got in a feedback loop, so that playing on costs one frame a frame."""

import weakref
from dataclasses import dataclass
from typing import Protocol

from ..passes.user_passes.images import FrameImages
from ..scene import Scene
from ..scene.clock import inputs_until, start_time_of
from ..scene.shader import Input, Shader
from .picture import Size

KEPT_LOOPS = 2  # the two panes may show two scenes
NOT_OF_THE_PAST = {"shader", "inspect", "window", "description", "size"}


class Counting(Protocol):
    draw_count: int


@dataclass(frozen=True)
class _Progress:
    frame: int  # the last that was begun; the one before it is whole in any case
    inputs: tuple[Input, ...]  # up to that frame
    draw_count: int | None  # the executor's, when it had finished that frame plainly


def history_key(scene: Scene, size: Size) -> object:
    """Give a value that is equal for scenes whose frames are the same, but for what the mouse and the keys do."""
    shader = scene.shader
    settings = [value for name, value in vars(scene).items() if name not in NOT_OF_THE_PAST]
    return size, scene.arrangement, shader.uniforms, start_time_of(shader), settings


class Loop:
    """The images of one scene's frames, and what each executor has drawn into them."""

    def __init__(self, scene: Scene, size: Size) -> None:
        self.key = history_key(scene, size)
        self.images = FrameImages(scene, (size[0] * scene.supersampling, size[1] * scene.supersampling))
        self._progress: weakref.WeakKeyDictionary[Counting, _Progress] = weakref.WeakKeyDictionary()

    def first_to_draw(self, executor: Counting, shader: Shader, wanted: int) -> int:
        """Say with which frame an executor has to begin, to get to the wanted one."""
        done = self._progress.get(executor)
        if done is None or done.frame > wanted:
            return 0
        inputs = inputs_until(shader, done.frame)
        if done.frame < wanted and done.draw_count == executor.draw_count and inputs == done.inputs:
            return done.frame + 1
        return done.frame if _before(inputs, done.frame) == _before(done.inputs, done.frame) else 0

    def note(self, executor: Counting, shader: Shader, frame: int, *, is_finished: bool) -> None:
        count = executor.draw_count if is_finished else None
        self._progress[executor] = _Progress(frame, inputs_until(shader, frame), count)


def _before(inputs: tuple[Input, ...], frame: int) -> list[Input]:
    return [each for each in inputs if each.frame < frame]


class Loops:
    def __init__(self) -> None:
        self._loops: list[Loop] = []

    def loop_of(self, scene: Scene, size: Size) -> Loop:
        """A scene with no feedback has a loop too, of one frame, which is not worth keeping."""
        if not scene.has_feedback:
            return Loop(scene, size)
        key = history_key(scene, size)
        loop = next((each for each in self._loops if each.key == key), None) or Loop(scene, size)
        self._loops = [loop, *(each for each in self._loops if each is not loop)][:KEPT_LOOPS]
        return loop
