"""Puts pictures on the screen, under all that ImGui draws. Each place keeps one texture."""

from typing import NamedTuple

import moderngl

from cpu_pipeline.compiler.arrays import Array

from ...gpu.shader_files import source


class Box(NamedTuple):
    """A rectangle in the screen's pixels, from the top left."""

    left: float
    top: float
    width: float
    height: float

    @property
    def low(self) -> tuple[float, float]:
        return self.left, self.top

    @property
    def high(self) -> tuple[float, float]:
        return self.left + self.width, self.top + self.height

    def part(self, axis: int, start: float, length: float) -> "Box":
        """The same box with another extent along x or y."""
        return self._replace(top=start, height=length) if axis else self._replace(left=start, width=length)

    def intersection(self, other: "Box") -> "Box":
        left, top = max(self.left, other.left), max(self.top, other.top)
        right, bottom = min(self.high[0], other.high[0]), min(self.high[1], other.high[1])
        return Box(left, top, max(right - left, 1), max(bottom - top, 1))

    def overlaps(self, other: "Box") -> bool:
        return all(self[axis] < other.high[axis] and other[axis] < self.high[axis] for axis in (0, 1))


class Blitter:
    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._program = context.program(source("pane_vertex.glsl"), source("pane_fragment.glsl"))
        self._quad = context.vertex_array(self._program, [])
        self.textures: dict[str, tuple[Array, moderngl.Texture]] = {}
        self._queued: list[tuple[str, Array, Box, Box]] = []

    def draw(self, place: str, image: Array, whole: Box, visible: Box) -> None:
        self._queued.append((place, image, whole, visible))

    def flush(self, size: tuple[int, int], background: tuple[float, float, float]) -> None:
        context, height = self._context, size[1]
        context.screen.use()
        context.screen.viewport = context.screen.scissor = (0, 0, *size)
        context.screen.clear(color=(*background, 1.0))
        context.enable_only(moderngl.NOTHING)
        for place, image, whole, (left, top, wide, tall) in self._queued:
            texture = self._texture(place, image)
            texture.filter = (moderngl.LINEAR, moderngl.NEAREST)
            texture.use(0)
            context.screen.scissor = (int(left), int(height - top - tall), max(int(wide), 0), max(int(tall), 0))
            self._program["box"] = (
                whole.left / size[0],
                whole.top / height,
                whole.width / size[0],
                whole.height / height,
            )
            self._quad.render(moderngl.TRIANGLE_STRIP, 4)
        context.screen.scissor = (0, 0, *size)
        self._queued.clear()

    def name_of_texture(self, place: str, image: Array) -> int:
        """Give OpenGL's name for a picture that ImGui is to draw itself, as one in a dialog."""
        return int(self._texture(place, image).glo)

    def _texture(self, place: str, image: Array) -> moderngl.Texture:
        """That place's texture, which is written only when the image is a new one."""
        size = image.shape[1], image.shape[0]
        if place in self.textures and self.textures[place][1].size != size:
            self.textures.pop(place)[1].release()
        held, texture = self.textures.get(place) or (None, self._context.texture(size, 4))
        if held is not image:
            texture.write(image.tobytes())
            self.textures[place] = image, texture
        return texture
