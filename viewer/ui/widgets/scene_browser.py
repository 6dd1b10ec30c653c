"""The built-in scenes as pictures, by topic and in the order of a course, with a search."""

import functools
import itertools

import numpy as np
from imgui_bundle import imgui

from cpu_pipeline.compiler.arrays import Array

from ...scene.lessons import course, lessons, picture_file
from ...scene.loading import BuiltIn
from . import theme
from .blitter import Blitter
from .theme import em

TILE = 11  # its width, in units of the text's height


@functools.cache
def _picture(name: str) -> Array:
    from PIL import Image

    with Image.open(picture_file(name)) as image:
        return np.asarray(image.convert("RGBA"))


@functools.lru_cache(maxsize=1)
def scenes_with(query: str) -> list[BuiltIn]:
    """List the scenes whose name, topic, caption or lesson has all of some words."""
    texts = (
        (each, f"{each.name} {each.topic} {each.description} {lessons()[each.name].text}".lower()) for each in course()
    )
    return [scene for scene, text in texts if all(word in text for word in query.lower().split())]


class SceneBrowser:
    def __init__(self, blitter: Blitter) -> None:
        self._blitter = blitter
        self.query, self._is_fresh = "", True
        self.places: dict[str, tuple[float, ...]] = {}  # of the pictures that can be seen

    def start(self) -> None:
        self.query, self._is_fresh = "", True

    def draw(self) -> str | None:
        """Draw the dialog, and give a scene's path once one is chosen."""
        room = imgui.get_main_viewport().size * 0.84
        columns = max(int((room.x - em(1)) // em(TILE + 0.6)), 1)
        if self._is_fresh:
            imgui.set_keyboard_focus_here()
        self._is_fresh, self.places, width = False, {}, columns * em(TILE + 0.6) + em(1)
        imgui.set_next_item_width(width)
        hint = "Search, as for acne or Bresenham. Enter opens the first."
        entered, self.query = imgui.input_text_with_hint(
            "##search", hint, self.query, imgui.InputTextFlags_.enter_returns_true
        )
        found = scenes_with(self.query)
        named = [each for each in found if each.name == self.query.strip()]
        chosen = (named or found)[0] if entered and found else None
        imgui.begin_child("scenes", (width, room.y - em(3)))
        if not found:
            theme.text("No scene has these words.", theme.DIM)
        for topic, group in itertools.groupby(found, lambda scene: scene.topic):
            imgui.separator_text(topic)
            for place, scene in enumerate(group):
                if place % columns:
                    imgui.same_line(spacing=em(0.6))
                chosen = scene if self._draw_tile(scene) else chosen
        imgui.end_child()
        return str(chosen.path) if chosen else None

    def _draw_tile(self, scene: BuiltIn) -> bool:
        at, width, height = imgui.get_cursor_screen_pos(), em(TILE), em(TILE) * 3 / 4
        is_clicked = imgui.invisible_button(scene.name, (width, height + em(1.4)))
        if not imgui.is_item_visible():
            return False
        self.places[scene.name] = theme.corners()
        theme.tooltip(scene.description)
        pen, image = imgui.get_window_draw_list(), _picture(scene.name)
        scale = min(width / image.shape[1], height / image.shape[0])
        texture = imgui.ImTextureRef(self._blitter.name_of_texture(f"scene {scene.name}", image))
        pen.add_image(texture, at, (at.x + scale * image.shape[1], at.y + scale * image.shape[0]))
        color = theme.packed(theme.ACCENT if imgui.is_item_hovered() else theme.INK)
        pen.add_text((at.x, at.y + height + em(0.15)), color, theme.shortened(scene.name, width))
        return is_clicked
