"""A scene as a sequence of pictures, and those as one animated file."""

import io
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from cpu_pipeline.compiler.arrays import Array

from ..errors import RastertwinError
from ..passes.inspection import draw_names
from ..passes.observer import view as observer_view
from ..passes.observer.spaces import WINDOW, keys_for
from ..passes.plan import whole_frame
from ..passes.views import views_of
from ..scene import Scene, camera
from ..scene.clock import FRAME_RATE, frame_of, start_time_of
from .paths import Paths
from .picture import Picture, Size
from .presenting import presented

if TYPE_CHECKING:
    from PIL.Image import Image

FORMATS = {".gif": "GIF", ".webp": "WEBP", ".png": "PNG", ".apng": "PNG"}
DEFAULT_FRAMES = 48
MOST_PIXELS = 2**29  # of all frames together, which are held in memory
MILLISECONDS = {"orbit": 80, "replay": 120, "time": 50}  # for each frame


class Film(NamedTuple):
    """What to animate."""

    kind: str  # orbit, replay or time
    frames: int = DEFAULT_FRAMES
    shown_at: Size | None = None  # with a size, each frame is as the window shows it; otherwise it is the bare picture


def frames_of(paths: Paths, scene: Scene, path: str, size: Size, film: Film) -> Iterator[Array]:
    if film.frames * math.prod(film.shown_at or size) > MOST_PIXELS:
        raise RastertwinError(
            f"{film.frames:,} frames of this size are more than {MOST_PIXELS:,} pixels: ask for fewer"
        )
    for number, moment in enumerate(_MOMENTS[film.kind](scene, size, film.frames)):
        paths.progress("Animating", number / film.frames)
        picture = paths.picture(moment, path, size)
        caption = _caption(moment, picture) if film.kind == "replay" else None
        yield presented(picture, moment, film.shown_at, caption) if film.shown_at else picture.image


def animation_bytes(paths: Paths, scene: Scene, path: str, size: Size, film: Film, suffix: str) -> bytes:
    """Draw an orbit or a replay, and encode it in the format that the suffix names."""
    from PIL import Image

    if suffix.lower() not in FORMATS:
        raise RastertwinError(f"unknown animation format '{suffix}': the known ones are {', '.join(FORMATS)}")
    images = [Image.fromarray(each).convert("RGB") for each in frames_of(paths, scene, path, size, film)]
    return _encoded(images, FORMATS[suffix.lower()], MILLISECONDS[film.kind])


def _caption(moment: Scene, picture: Picture) -> str:
    if replay := picture.replay:
        return f"Step {moment.canvas.step} of {replay.steps}. {replay.figure}: {replay.state}".replace(". : ", ": ")
    if moment.observer or not (count := moment.inspect.draws):
        return ""
    name = "" if moment.captured else draw_names(whole_frame(moment, picture.size))[count - 1]
    return f"Draw {count}. {name}"


def _orbit(scene: Scene, size: Size, frames: int) -> Iterator[Scene]:
    """Go round once, so that the last frame leads into the first."""
    if scene.is_flat:
        raise RastertwinError("a 2D scene has no orbit: animate its replay")
    if scene.captured and not scene.observer:
        raise RastertwinError("a capture has no camera to orbit: animate its replay, or add --set observer.space=eye")
    if not (scene.has_camera or scene.captured):
        raise RastertwinError("a shader alone has no orbit: animate its time")
    for index in range(frames):
        turn, changes = 360 * index / frames, {}
        if scene.observer:
            changes["observer.turn"] = observer_view.orbited(scene.observer, turn, 0)["turn"]
        for view in views_of(scene, size) if turn and not scene.observer else ():
            moved = camera.orbited(view.camera, scene.arrangement, view.rectangle[2] / view.rectangle[3], turn, 0)
            changes |= {f"{view.key}.{name}": value for name, value in moved.items()}
        yield scene.updated(changes)


def _replay(scene: Scene, size: Size, frames: int) -> Iterator[Scene]:
    """Go through the steps of a 2D scene's algorithms, the draws of a 3D one, or an observer's spaces."""
    shares = [index / (frames - 1) for index in range(frames - 1)] + [1.0]
    if scene.observer:
        moves = [{f"observer.{key}": value for key, value in keys_for(WINDOW * share).items()} for share in shares]
        return map(scene.updated, moves)
    if scene.figures:
        from ..figures.replay import replay_of

        key, steps = "canvas.step", replay_of(scene, size).steps
    elif scene.captured:
        key, steps = "inspect.draws", len(scene.captured.frame.draws)
    else:
        return _draws(scene, size, shares)
    return (scene.updated({key: round(steps * share)}) for share in shares)


def _draws(scene: Scene, size: Size, shares: list[float]) -> Iterator[Scene]:
    """A draw that leaves the picture alone, such as a shadow volume, is shown in the buffer that it does change."""
    passes = (each for each in whole_frame(scene, size).passes if each.depth_layer is None)
    buffers = [
        "color" if each.draws_picture else "stencil" if draw.state.stencil.enabled else "depth"
        for each in passes
        for draw in each.draws
    ]
    for share in shares:
        count = round(len(buffers) * share)
        is_changed = count and scene.inspect.buffer == "color"
        yield scene.updated({"inspect.draws": count} | ({"inspect.buffer": buffers[count - 1]} if is_changed else {}))


def _time(scene: Scene, _size: Size, frames: int) -> Iterator[Scene]:
    """Let the shaders' time run, at the speed at which the frames are shown."""
    if scene.captured:
        raise RastertwinError("a capture is one instant: animate its replay")
    if not scene.has_user_shaders:
        raise RastertwinError("only a shader knows the time, and this scene has none: give one with --shader")
    if scene.has_feedback or scene.shader.frame is not None:
        first, step = max(frame_of(scene.shader), 0), MILLISECONDS["time"] * FRAME_RATE // 1000
        clock = {"shader.time": start_time_of(scene.shader)}
        return (scene.updated(clock | {"shader.frame": first + index * step}) for index in range(frames))
    start = scene.shader.time or 0.0
    return (scene.updated({"shader.time": start + index * MILLISECONDS["time"] / 1000}) for index in range(frames))


_MOMENTS = {"orbit": _orbit, "replay": _replay, "time": _time}


def _encoded(images: Sequence["Image"], kind: str, milliseconds: int) -> bytes:
    """Encode every frame. Left to themselves, the encoders would drop one that equals the frame before it."""
    if kind == "GIF":
        return _gif(images, milliseconds)
    if kind == "WEBP":
        for earlier, image in itertools.pairwise(images):
            if image == earlier:
                red, green, blue = image.crop((0, 0, 1, 1)).tobytes()
                image.putpixel((0, 0), (red, green, blue ^ 1))
    # Opaque frames look the same whether they are put over the last one or in its place.
    options = (
        {"lossless": True, "method": 1} if kind == "WEBP" else {"blend": [index % 2 for index in range(len(images))]}
    )
    file = io.BytesIO()
    images[0].save(file, kind, save_all=True, append_images=images[1:], duration=milliseconds, loop=0, **options)
    return file.getvalue()


def _gif(images: Sequence["Image"], milliseconds: int) -> bytes:
    from PIL import GifImagePlugin

    chunks: list[bytes] = []
    for image in images:
        indexed = image.quantize()
        chunks = chunks or GifImagePlugin.getheader(indexed, info={"loop": 0, "duration": milliseconds})[0]
        chunks += GifImagePlugin.getdata(indexed, duration=milliseconds, include_color_table=True)
    return b"".join([*chunks, b";"])
