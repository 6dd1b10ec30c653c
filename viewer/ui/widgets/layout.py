"""Divides the window into areas. A layout is a tree of splits, and each split has a divider that can be dragged."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..state.preferences import AreaName, LayoutName, Preferences
from .blitter import Box

ACROSS, DOWN = 0, 1  # the axis along which a split's two parts follow each other
TALL_WINDOW = 56  # in units of the text's height, as are all sizes here
WIDE_WINDOW, PANEL_WIDTH = 84, 22
LEAST_SIZES: dict[AreaName, tuple[float, float]] = {
    "first": (13, 7),
    "second": (13, 7),
    "difference": (11, 7),
    "findings": (17, 9),
    "panel": (16, 7),
}


class Split(NamedTuple):
    name: str
    axis: int
    before: "Split | AreaName"
    after: "Split | AreaName"
    share: float | None = 0.5  # of the part before; None leaves the panel its usual width


def _with_panel(name: str, rest: Split | AreaName) -> Split:
    return Split(f"{name}.panel", ACROSS, rest, "panel", None)


LAYOUTS: dict[LayoutName, Split] = {
    "four": _with_panel(
        "four",
        Split(
            "four.rows",
            DOWN,
            Split("four.pictures", ACROSS, "first", "second"),
            Split("four.findings", ACROSS, "difference", "findings"),
        ),
    ),
    "pictures": Split(
        "pictures.rows",
        DOWN,
        Split("pictures.pictures", ACROSS, "first", "second"),
        _with_panel("pictures", Split("pictures.findings", ACROSS, "difference", "findings", 0.32)),
        share=0.65,
    ),
    "code": _with_panel(
        "code",
        Split(
            "code.findings",
            ACROSS,
            "findings",
            Split("code.rows", DOWN, Split("code.pictures", DOWN, "first", "second"), "difference", 0.72),
            share=0.62,
        ),
    ),
}
# In a wide window the pictures can be large although the panel has its whole height.
WIDE_PICTURES = _with_panel(
    "pictures",
    Split(
        "pictures.rows",
        DOWN,
        Split("pictures.pictures", ACROSS, "first", "second"),
        Split("pictures.findings", ACROSS, "difference", "findings", 0.27),
        share=0.62,
    ),
)
LAYOUT_TITLES: dict[LayoutName, str] = {"four": "Four panes", "pictures": "Large pictures", "code": "Large code"}


class Divider(NamedTuple):
    split: Split
    box: Box
    within: Box


@dataclass
class Layout:
    """Where each area is that can be seen. `em` is the height of the text."""

    preferences: Preferences
    room: Box
    em: float
    has_shaders: bool = False
    areas: dict[AreaName, Box] = field(default_factory=dict)
    dividers: list[Divider] = field(default_factory=list)

    def __post_init__(self) -> None:
        alone = self.preferences.alone
        is_wide = self.name == "pictures" and self.room.width >= WIDE_WINDOW * self.em
        layout = WIDE_PICTURES if is_wide else LAYOUTS[self.name]
        self._place(_with_panel("alone", alone) if alone else layout, self.room)

    @property
    def name(self) -> LayoutName:
        by_height: LayoutName = "four" if self.room.height >= TALL_WINDOW * self.em else "pictures"
        return self.preferences.layout or ("code" if self.has_shaders else by_height)

    @property
    def gap(self) -> float:
        return self.em * 0.4 // 1

    def _shown(self, node: Split | AreaName) -> Split | AreaName:
        is_hidden = isinstance(node, Split) and node.after == "panel" and not self.preferences.panel
        return node.before if isinstance(node, Split) and is_hidden else node

    def _least(self, node: Split | AreaName, axis: int) -> float:
        if not isinstance(node := self._shown(node), Split):
            return LEAST_SIZES[node][axis] * self.em
        before, after = self._least(node.before, axis), self._least(node.after, axis)
        return before + self.gap + after if axis == node.axis else max(before, after)

    def _place(self, node: Split | AreaName, box: Box) -> None:
        if not isinstance(node := self._shown(node), Split):
            self.areas[node] = box
            return
        start, length = box[node.axis], box[2 + node.axis] - self.gap
        share = self.preferences.dividers.get(node.name, node.share)
        wanted = length - min(PANEL_WIDTH * self.em, length / 3) if share is None else share * length
        before, after = self._least(node.before, node.axis), self._least(node.after, node.axis)
        size = (
            min(max(wanted, before), length - after) if before + after <= length else length * before / (before + after)
        ) // 1
        self.dividers.append(Divider(node, box.part(node.axis, start + size, self.gap), box))
        self._place(node.before, box.part(node.axis, start, size))
        self._place(node.after, box.part(node.axis, start + size + self.gap, length - size))
