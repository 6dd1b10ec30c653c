"""Puts pictures on the screen, under all that ImGui draws. Each place keeps one texture."""

from typing import Any, NamedTuple

import moderngl

from cpu_pipeline.compiler.lanes import Array

from ...gpu.glsl import source


class Box(NamedTuple):
    """In the screen's pixels, from the top left."""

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


class Blitter:
    def __init__(self, context: Any) -> None:
        self._context = context
        self._program = context.program(source("pane_vertex.glsl"), source("pane_fragment.glsl"))
        self._quad = context.vertex_array(self._program, [])
        self.textures: dict[str, tuple[Array, Any]] = {}
        self._queued: list[tuple[str, Array, Box, Box]] = []

    def draw(self, place: str, image: Array, whole: Box, visible: Box) -> None:
        self._queued.append((place, image, whole, visible))

    def flush(self, size: tuple[int, int], background: tuple[float, ...]) -> None:
        context, height = self._context, size[1]
        context.screen.use()
        context.screen.viewport = context.screen.scissor = (0, 0, *size)
        context.screen.clear(*background, 1.0)
        context.enable_only(moderngl.NOTHING)
        for place, image, whole, (left, top, wide, tall) in self._queued:
            texture = self._texture(place, image)
            texture.filter = (moderngl.LINEAR, moderngl.NEAREST)
            texture.use(0)
            context.screen.scissor = (int(left), int(height - top - tall), max(int(wide), 0), max(int(tall), 0))
            self._program["box"].value = (
                whole.left / size[0],
                whole.top / height,
                whole.width / size[0],
                whole.height / height,
            )
            self._quad.render(moderngl.TRIANGLE_STRIP, 4)
        context.screen.scissor = (0, 0, *size)
        self._queued.clear()

    def _texture(self, place: str, image: Array) -> Any:
        held, texture = self.textures.get(place, (None, None))
        if held is not image:
            if texture is None or texture.size != image.shape[1::-1]:
                if texture is not None:
                    texture.release()
                texture = self._context.texture(image.shape[1::-1], 4)
            texture.write(image.tobytes())
            self.textures[place] = image, texture
        return texture
