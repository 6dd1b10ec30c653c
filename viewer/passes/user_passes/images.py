"""The images of a frame's passes.

An image that the next frame reads exists twice. Even frames draw into the first and odd frames into the second, so no
frame changes what it reads, and a frame can be drawn again as often as need be.
"""

import functools
import math
import weakref
from collections.abc import Hashable

import numpy as np

from cpu_pipeline.commands import FORMATS, CommandError, Format, Image, ImageKind
from cpu_pipeline.commands.formats import RGBA8, SRGB8_ALPHA8
from cpu_pipeline.commands.images import CUBE_FACES

from ...errors import RastertwinError
from ...formats.limits import PASS_BYTES, PICTURE_SIDE
from ...scene import Scene
from ...scene.clock import frame_of, inputs_until
from ...scene.pass_graph import KEYBOARD_SIZE, Size
from ...scene.shader import Shader
from ...scene.user_pass import KEYBOARD, SCENE

SCENE_DEPTH_FORMATS = {"16": "depth16", "24": "depth24_stencil8", "float": "depth32f"}

_shared: weakref.WeakValueDictionary[Hashable, Image] = weakref.WeakValueDictionary()


class FrameImages:
    """The images of one scene at one size. Only those that are kept from frame to frame are this object's own."""

    def __init__(self, scene: Scene, picture: Size) -> None:
        graph = scene.graph
        shapes = {name: _shape_of(scene, name, picture) for name in graph.images}
        _check_memory(shapes, graph.kept)
        self._images: dict[str, tuple[Image, ...]] = {}
        for name, shape in shapes.items():
            if name in graph.kept:
                self._images[name] = _new(name, *shape), _new(name, *shape)
            elif graph.is_steady(graph.maker_of(name)):
                # The scene holds on to it, so that it outlives the frames of another pane's scene.
                reuse = functools.partial(_reused, name, shape, scene.arrangement.panorama)
                self._images[name] = (scene.arrangement.remember(("image", name), shape, reuse),)
            else:
                self._images[name] = (_reused(name, shape),)

    def at(self, name: str, frame: int) -> Image:
        images = self._images[name]
        return images[frame % len(images)]


Shape = tuple[Format, Size, int, bool]  # the format, the size, the layers, and whether it has mip levels


def _shape_of(scene: Scene, name: str, picture: Size) -> Shape:
    graph = scene.graph
    maker = graph.makers[name]
    if maker.name == SCENE and graph.is_depth(name):
        image_format = FORMATS[SCENE_DEPTH_FORMATS[scene.depth.format]]
    elif maker.format == "depth" or (graph.is_depth(name) and not maker.is_depth):
        image_format = FORMATS["depth24"]
    else:
        image_format = FORMATS[maker.format] if maker.format else SRGB8_ALPHA8 if scene.is_linear else RGBA8
    has_levels = any(each.image == name and each.filter == "trilinear" for each in graph.reads)
    size = graph.size_of(name, picture)
    if max(size) > PICTURE_SIDE:
        raise RastertwinError(
            f"the image '{name}' would be {size[0]}x{size[1]}, past the limit of {PICTURE_SIDE} a side"
        )
    return image_format, size, CUBE_FACES if maker.cube else 1, has_levels


def _bytes_of(image_format: Format, size: Size, layers: int, has_levels: bool) -> float:
    first_level = 4 * image_format.words * math.prod(size) * layers
    return first_level * 4 / 3 if has_levels else first_level


def _check_memory(shapes: dict[str, Shape], kept: set[str]) -> None:
    sizes = {name: _bytes_of(*shape) * (2 if name in kept else 1) for name, shape in shapes.items()}
    if (total := sum(sizes.values())) > PASS_BYTES:
        largest = max(sizes, key=sizes.__getitem__)
        raise RastertwinError(
            f"the passes' images need {total / 2**20:,.0f} MiB, and the limit is {PASS_BYTES // 2**20:,} MiB: "
            f"the largest is '{largest}', so lower its size or its format"
        )


def _new(name: str, image_format: Format, size: Size, layers: int, has_levels: bool) -> Image:
    kind = ImageKind.CUBE if layers == CUBE_FACES else ImageKind.TWO_D
    try:
        return Image(kind, image_format, size, layers, max(size).bit_length() if has_levels else 1, name=name)
    except CommandError as error:
        raise RastertwinError(f"the image '{name}': {error}") from None


def _reused(name: str, shape: Shape, source: Hashable = None) -> Image:
    key = name, shape, source
    return _shared.get(key) or _shared.setdefault(key, _new(name, *shape))


def keyboard_image(shader: Shader) -> Image:
    """Make Shadertoy's image of the keys. Its rows say which are down, which have just gone down, and which are on.

    Each press switches a key on or off.
    """
    frame = frame_of(shader)
    by_frame = {each.frame: set(each.keys) for each in inputs_until(shader, frame)}
    down: set[int] = set()
    pressed: set[int] = set()
    switched_on: set[int] = set()
    for start, keys in by_frame.items():
        switched_on ^= keys - down
        down, pressed = keys, keys - down if start == frame else set()
    return _keyboard(frozenset(down), frozenset(pressed), frozenset(switched_on))


@functools.lru_cache(maxsize=4)
def _keyboard(*rows: frozenset[int]) -> Image:
    texels = np.zeros((1, *KEYBOARD_SIZE[::-1], 1), np.uint8)
    for row, keys in enumerate(rows):
        texels[0, row, list(keys)] = 255
    return Image(ImageKind.TWO_D, FORMATS["r8"], KEYBOARD_SIZE, texels=(texels,), name=KEYBOARD)
