"""Finds the images that are attached to the framebuffers which the program has bound."""

from __future__ import annotations

from typing import NamedTuple

from . import images
from . import numbers as GL
from .driver import Driver, Unsupported
from .images import RENDERBUFFER, TEXTURE, WINDOW, WINDOW_COLOR, WINDOW_DEPTH, Description, ImageKey
from .log import Row
from .resources import KnownImage, Resources
from .window import window_size

MOST_COLORS = 8


class Part(NamedTuple):
    """One layer of one level of an image, or all that level's layers."""

    image: KnownImage
    level: int = 0
    layer: int | None = 0

    def as_row(self) -> Row:
        return {"image": self.image.index, "level": self.level, "layer": self.layer}


class Target(NamedTuple):
    colors: tuple[Part | None, ...] = ()
    depth: Part | None = None
    encodes_srgb: bool = False

    @property
    def parts(self) -> list[Part]:
        return [each for each in (*self.colors, self.depth) if each]

    def as_row(self) -> Row:
        colors = [each and each.as_row() for each in self.colors]
        return {"colors": colors, "depth": self.depth and self.depth.as_row(), "encodes_srgb": self.encodes_srgb}


class Framebuffers:
    def __init__(self, resources: Resources) -> None:
        self._resources = resources
        self._without_depth: set[int] = set()  # the contexts whose windows have none

    def drawn_into(self, gl: Driver, *, colors_are_overwritten: bool = False) -> Target:
        is_window = not gl.integer(GL.DRAW_FRAMEBUFFER_BINDING)
        places = [gl.integer(GL.DRAW_BUFFER0 + index) for index in range(1 if is_window else MOST_COLORS)]
        while places and not places[-1]:
            places.pop()
        colors = tuple(self._color(gl, GL.DRAW_FRAMEBUFFER, each, colors_are_overwritten) for each in places)
        depth = self._depth(gl, GL.DRAW_FRAMEBUFFER, is_window)
        return Target(colors, depth, gl.is_es or gl.is_on(GL.FRAMEBUFFER_SRGB))

    def color_read(self, gl: Driver) -> Part | None:
        return self._color(gl, GL.READ_FRAMEBUFFER, gl.integer(GL.READ_BUFFER), False)

    def depth_read(self, gl: Driver) -> Part | None:
        return self._depth(gl, GL.READ_FRAMEBUFFER, not gl.integer(GL.READ_FRAMEBUFFER_BINDING))

    def window(self, gl: Driver, which: int = WINDOW_COLOR, is_overwritten: bool = False) -> Part | None:
        known = self._resources.known_image(gl, ImageKey(WINDOW, which))
        if known is None and not (which == WINDOW_DEPTH and gl.context in self._without_depth):
            others = self._resources.window_images(gl)
            size = others[0].description.size if others else window_size(gl)
            if image := images.describe_window(gl, which, size):
                known = self._resources.add_image(gl, image, is_overwritten=is_overwritten)
            else:
                self._without_depth.add(gl.context)
        return Part(known) if known else None

    def _color(self, gl: Driver, binding: int, place: int, is_overwritten: bool) -> Part | None:
        if place >= GL.COLOR_ATTACHMENT0:
            return self._attached(gl, binding, place, is_overwritten)
        return self.window(gl, WINDOW_COLOR, is_overwritten) if place else None

    def _depth(self, gl: Driver, binding: int, is_window: bool) -> Part | None:
        if is_window:
            return self.window(gl, WINDOW_DEPTH)
        if _key_at(gl, binding, GL.STENCIL_ATTACHMENT) not in (None, _key_at(gl, binding, GL.DEPTH_ATTACHMENT)):
            raise Unsupported("a stencil buffer that is apart from the depth buffer")
        return self._attached(gl, binding, GL.DEPTH_ATTACHMENT, False)

    def _attached(self, gl: Driver, binding: int, place: int, is_overwritten: bool) -> Part | None:
        def ask(question: int) -> int:
            return gl.answer(gl.GetFramebufferAttachmentParameteriv, binding, place, question)

        if not (key := _key_at(gl, binding, place)):
            return None
        known = self._resources.known_image(gl, key)
        if known is None:
            if not (image := _describe(gl, key, binding, place)):
                return None
            known = self._resources.add_image(gl, image, is_overwritten=is_overwritten)
        self._resources.refresh(gl, known)
        if key.owner == RENDERBUFFER:
            return Part(known)
        level, face = ask(GL.FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL), ask(GL.FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE)
        if level >= known.description.levels:
            raise Unsupported("a draw into a mip level whose earlier levels are missing")
        if ask(GL.FRAMEBUFFER_ATTACHMENT_LAYERED):
            return Part(known, level, None)
        layer = face - GL.TEXTURE_CUBE_MAP_POSITIVE_X if face else ask(GL.FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER)
        return Part(known, level, layer)


def _key_at(gl: Driver, binding: int, place: int) -> ImageKey | None:
    kind = gl.answer(gl.GetFramebufferAttachmentParameteriv, binding, place, GL.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE)
    if kind not in (GL.TEXTURE, GL.RENDERBUFFER):
        return None
    name = gl.answer(gl.GetFramebufferAttachmentParameteriv, binding, place, GL.FRAMEBUFFER_ATTACHMENT_OBJECT_NAME)
    return ImageKey(TEXTURE if kind == GL.TEXTURE else RENDERBUFFER, name)


def _describe(gl: Driver, key: ImageKey, binding: int, place: int) -> Description | None:
    if key.owner == TEXTURE:
        return images.describe_texture(gl, key.name, images.kind_of_texture(gl, key.name))
    image_format = images.attachment_format(gl, binding, place, place if place == GL.DEPTH_ATTACHMENT else None)
    return images.describe_renderbuffer(gl, key.name, image_format)
