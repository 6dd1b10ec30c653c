"""The frame, the time, the mouse and the keys that a scene's shaders are given."""

import bisect
from typing import TYPE_CHECKING

from ..errors import RastertwinError
from .shader import MOST_FRAMES, Input, Shader

if TYPE_CHECKING:
    from .scene import Scene

FRAME_RATE = 60


def time_of(shader: Shader) -> float:
    return (shader.time or 0.0) + (shader.frame or 0) / FRAME_RATE


def frame_of(shader: Shader) -> int:
    return round(time_of(shader) * FRAME_RATE) if shader.frame is None else shader.frame


def last_frame_of(shader: Shader) -> int:
    """Give the frame that a feedback loop has to run to."""
    if (frame := frame_of(shader)) > MOST_FRAMES:
        raise RastertwinError(f"shader.time: a feedback loop runs for at most {MOST_FRAMES:,} frames")
    return max(frame, 0)


def start_time_of(shader: Shader) -> float:
    """Give the time of a feedback loop's frame 0. A time with no frame only says how far the loop runs."""
    return 0.0 if shader.frame is None else shader.time or 0.0


def at_frame(scene: "Scene", frame: int) -> "Scene":
    """Give the scene as it is in one frame of its feedback loop."""
    shader = scene.shader.model_copy(update={"frame": frame, "time": start_time_of(scene.shader)})
    return scene.model_copy(update={"shader": shader})


def inputs_until(shader: Shader, frame: int) -> tuple[Input, ...]:
    """List what the mouse and the keys have done up to a frame. The last entry holds in that frame."""
    recorded = shader.recording[: bisect.bisect_right(shader.recording, frame, key=lambda each: each.frame)]
    return Input.model_construct(frame=0, mouse=shader.mouse, keys=shader.keys), *recorded


def input_of(shader: Shader) -> Input:
    return inputs_until(shader, frame_of(shader))[-1]
