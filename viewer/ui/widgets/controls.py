"""A widget for any setting, chosen by its declaration."""

import json
import typing
from pathlib import PurePath
from typing import Any

from imgui_bundle import imgui
from pydantic.fields import FieldInfo

from ...errors import printable
from ...scene import Scene
from ...scene.file_format import IMAGE_KEYS
from ...scene.objects import ShapeName
from ...scene.scene_file import parse_value
from ...scene.schema import (
    choices_in,
    field_at,
    fields_of,
    is_free_table,
    is_list_of_sections,
    limits_of,
    parts_of,
    section_in,
)
from ...scene.values import AS_COLOR, Section
from ...user_shaders.files import FILE_KEYS, SHADER_SUFFIXES, post_examples
from ..state.document import IMAGE_SUFFIXES
from ..state.effective import effective_value
from ..state.lookup import MOST_ITEMS
from . import theme
from .browser import MODEL_SUFFIXES
from .theme import em

_CORNERS = [[8.5, 8.5], [30.5, 12.5], [16.5, 26.5]]
NEW_ITEMS: dict[str, dict[str, dict[str, object]]] = {
    "light": {kind: {"type": kind} for kind in ("point", "directional", "spot")},
    "object": {str(shape): {"shape": shape} for shape in typing.get_args(ShapeName)},
    "viewport": {"viewport": {}},
    "pass": {
        "a shader over the picture": {"fragment": "vignette"},
        "the objects": {"draws": "objects"},
        "depths from a light": {"draws": "objects", "camera": "light.0", "format": "depth"},
    },
    "figure": {
        kind: {"type": kind, "points": _CORNERS[:count]}
        for kind, count in (("line", 2), ("circle", 1), ("ellipse", 1), ("polygon", 3), ("seed", 1))
    },
}
FILE_SUFFIXES = {
    "mesh": MODEL_SUFFIXES,
    **dict.fromkeys(IMAGE_KEYS, (*IMAGE_SUFFIXES, ".webp", ".tif", ".gif", ".hdr")),
    **dict.fromkeys(FILE_KEYS, tuple(SHADER_SUFFIXES)),
}
UNSET = "(unset)"
ON_ENTER = imgui.InputTextFlags_.enter_returns_true


def _is_color(field: FieldInfo) -> bool:
    return any(part is AS_COLOR for part in (*field.metadata, *parts_of(field.annotation)))


def _written(value: object) -> str:
    """A value as it would be written in a scene file."""
    return "" if value is None else value if isinstance(value, str) else json.dumps(value)


class Controls:
    """Draws widgets for settings, and collects what the user does to them in one frame in `changes`."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.changes: dict[str, object] = {}
        self.set_apart: str | None = None  # a key that the user wants to set for the second picture alone
        self.new_shape: str | None = None
        self.wants_file: str | None = None  # a key whose file the user wants to pick
        self.places: dict[str, tuple[float, ...]] = {}  # of each key's first widget, as its two corners

    def contents(self, key: str) -> None:
        """Draw all the settings of a table, or all the tables of a list."""
        value = self.scene.value(key)
        imgui.push_id(key)
        if isinstance(value, tuple):
            self._items(key, value)
        else:
            for name in filter(value.applies, fields_of(type(value))):
                self.setting(f"{key}.{name}")
        imgui.pop_id()

    def post(self) -> None:
        """Draw the list of the shaders that go over the finished picture."""
        names = self.scene.post
        for index, name in enumerate(names):
            if imgui.small_button(f"Remove###post {index}"):
                self.changes["post"] = [*names[:index], *names[index + 1 :]] or None
            imgui.same_line()
            theme.one_line(PurePath(name).name)
        imgui.set_next_item_width(em(9))
        entered, added = imgui.input_text_with_hint("##post", "a shader's file", "", ON_ENTER)
        imgui.same_line()
        example = theme.choose("post", "Example...", {name: name for name in post_examples()}, -1)
        self.places["post"] = (*imgui.get_item_rect_min(), *imgui.get_item_rect_max())
        if example or (entered and added):
            self.changes["post"] = [*names, example or added]

    def _items(self, key: str, items: tuple[Section, ...]) -> None:
        for index, item in enumerate(items[:MOST_ITEMS]):
            name = next(filter(None, (getattr(item, each, "") for each in ("name", "type", "shape"))), key)
            if imgui.tree_node(f"{index}  {theme.label(name)}###{index}"):
                self.contents(f"{key}.{index}")
                if imgui.small_button("Remove"):
                    self.changes[f"{key}.{index}"] = None
                imgui.tree_pop()
        if len(items) > MOST_ITEMS:
            theme.text(f"and {len(items) - MOST_ITEMS:,} more", theme.DIM)
        if picked := theme.choose("add", "Add...", {name: name for name in NEW_ITEMS[key]}, -1):
            if key == "object":
                self.new_shape = picked
            else:
                self.changes[f"{key}.{len(items)}"] = NEW_ITEMS[key][picked]

    def setting(self, key: str, caption: str = "") -> None:
        field, value = field_at(Scene, key), self.scene.value(key)
        caption = caption or key.rpartition(".")[2].replace("_", " ")
        optional = field.default is None
        imgui.push_id(key + caption)
        if is_free_table(field.annotation):
            theme.text(f"{caption}: {_written(value)}", theme.DIM)
        elif section_in(field.annotation) and not is_list_of_sections(field.annotation):
            self._table(key, caption, field, value)
        else:
            self.name(key, caption, theme.DIM if value is None else theme.INK, field.description or "")
            resettable = optional and value is not None and not choices_in(field.annotation)
            table, _, name = key.rpartition(".")
            has_file = name in FILE_SUFFIXES and not table.startswith("show")
            imgui.set_next_item_width(-em(1.8) * (resettable + has_file) or -1)
            choices = (table and self.scene.value(table).offered(name)) or choices_in(field.annotation)
            if key.startswith("capture.") and optional and bool in parts_of(field.annotation):
                choices = (False, True)  # a box could not show that it is as the program had it
            changed, new = self._widget(field, choices, effective_value(self.scene, key) if value is None else value)
            self.places.setdefault(key, (*imgui.get_item_rect_min(), *imgui.get_item_rect_max()))
            if changed:
                self.changes[key] = new
            if has_file:
                imgui.same_line()
                self.wants_file = key if imgui.button("...") else self.wants_file
                self.places[f"{key}..."] = theme.corners()
                theme.tooltip("Pick a file.")
            if resettable:
                self.unset_button(key)
        imgui.pop_id()

    def unset_button(self, key: str) -> None:
        imgui.same_line()
        if imgui.button("x"):
            self.changes[key] = None
        theme.tooltip("Unset it.")

    def name(self, key: str, caption: str, color: theme.Color, description: str) -> None:
        """Draw a setting's name. Its widget follows on the same line, if that leaves it room."""
        imgui.align_text_to_frame_padding()
        theme.text(theme.shortened(caption, imgui.get_content_region_avail().x), color, wrap=False)
        theme.tooltip(f"{key}: {description}")
        if imgui.begin_popup_context_item("menu"):
            if imgui.menu_item_simple("Set it apart for the second picture"):
                self.set_apart = key
            imgui.end_popup()
        start = max(em(8.2), imgui.get_item_rect_max().x - imgui.get_window_pos().x + em(0.4))
        if imgui.get_window_width() - start > em(7):
            imgui.same_line(start)

    def _table(self, key: str, caption: str, field: FieldInfo, value: object) -> None:
        if field.default is None:
            changed, wanted = imgui.checkbox("##given", value is not None)
            if changed:
                self.changes[key] = {} if wanted else None
            imgui.same_line()
        if value is None:
            theme.text(caption, theme.DIM)
            theme.tooltip(field.description or "")
        elif imgui.tree_node_ex(caption, imgui.TreeNodeFlags_.default_open * (caption != "geometry")):
            self.contents(key)
            imgui.tree_pop()

    def _widget(self, field: FieldInfo, choices: tuple[object, ...], value: Any) -> tuple[bool, object]:
        parts, (low, high) = list(parts_of(field.annotation)), limits_of(field)
        if choices and not (isinstance(value, tuple) and not isinstance(value[0], str)):
            current = UNSET if value is None else ", ".join(dict.fromkeys(value)) if isinstance(value, tuple) else value
            options = ({UNSET: None} if field.default is None else {}) | {str(each): each for each in choices}
            picked = theme.choose("", str(current), {name: name for name in options})
            return picked is not None, options.get(picked or "")
        if bool in parts:
            return imgui.checkbox("##", bool(value))
        is_fixed = not any(typing.get_args(part)[1:] == (...,) for part in parts)
        if _is_color(field) and is_fixed:
            flags = imgui.ColorEditFlags_.float | imgui.ColorEditFlags_.hdr * any(each > 1 for each in value)
            changed, color = imgui.color_edit3("##", list(value), flags)
            return changed, [round(max(each, 0), 4) for each in color]
        if isinstance(value, int) and float not in parts and abs(value) < 2**31:
            if high is not None and high <= 256:
                return imgui.slider_int("##", value, low, high, flags=imgui.SliderFlags_.always_clamp)
            return imgui.drag_int(
                "##", value, max(value / 100, 0.2), low or 0, high or 2**30, flags=imgui.SliderFlags_.always_clamp
            )
        if isinstance(value, int | float):
            if (low, high) == (0, 1):
                changed, number = imgui.slider_float("##", value, 0, 1, "%.3f", imgui.SliderFlags_.always_clamp)
            else:
                changed, number = imgui.drag_float("##", value, max(abs(value), 0.3) / 150, low or 0, high or 0, "%.4g")
            return changed, float(f"{number:.6g}")
        if isinstance(value, tuple) and is_fixed and 2 <= len(value) <= 4 and not isinstance(value[0], tuple):
            return self._numbers(value, whole=float not in parts)
        entered, typed = imgui.input_text("##", printable(_written(value)), ON_ENTER)
        is_text = str in parts and not (typed.startswith("[") and not is_fixed)
        return entered, (typed or None) if is_text else parse_value(typed.strip())

    @staticmethod
    def _numbers(values: tuple[float, ...], whole: bool) -> tuple[bool, object]:
        if whole:
            return getattr(imgui, f"drag_int{len(values)}")("##", list(values), 0.2, 1, 2**14)
        speed = max(*map(abs, values), 1) / 150
        changed, numbers = getattr(imgui, f"drag_float{len(values)}")("##", list(values), speed, 0, 0, "%.3g")
        # The widget works in float32, so those that did not move keep their own digits.
        return changed, [
            old if abs(new - old) <= abs(old) * 1e-7 else float(f"{new:.6g}")
            for old, new in zip(values, numbers, strict=True)
        ]
