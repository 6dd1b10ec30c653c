"""The menus, the list of built-in scenes and the scene's caption; and the help, which lists the menus' keys."""

import itertools
from pathlib import Path

from imgui_bundle import imgui

from ...errors import printable
from ...scene.loading import built_in_scenes
from ..state.session import Session
from . import keys, theme
from .commands import Commands
from .dialogs import Dialogs
from .theme import em

MENUS_WIDTH = 36.5  # with the list and the buttons, in units of the text's height
MOST_CAPTION_LINES = 3
BUTTONS = {"Save diff": "F12", "Reset view": "Enter", "Help": "H"}
MOUSE = {
    "Left drag": "Orbit; in a 2D scene, move a handle",
    "Middle or Shift drag": "Pan",
    "Wheel": "Zoom",
    "Click, arrows": "Inspect a pixel; Escape lets it go",
    "Double click": "One pane alone, and back",
    "Ctrl+wheel": "Magnify all panes",
    "Right drag": "Move the magnified picture",
    "Right click a name": "Set it apart for the second picture",
    "Drop a file": "Open it",
}


def _caption(session: Session) -> str:
    if session.scene and (captured := session.scene.captured) and not session.scene.description:
        return printable(f"Frame {captured.tables.frame} of {captured.tables.program}: {captured.contents}.")
    return printable(" ".join(session.scene.description.split())) if session.scene else ""


def top_bar_height(session: Session, width: float) -> float:
    """The caption follows the menus if it fits there, and otherwise gets lines of its own."""
    caption = _caption(session)
    if imgui.calc_text_size(caption).x <= max(width - em(MENUS_WIDTH + 0.6), 0):
        return imgui.get_frame_height()
    lines = min(imgui.calc_text_size(caption, wrap_width=width - em(1.2)).y, em(MOST_CAPTION_LINES))
    return (imgui.get_frame_height() + lines + em(0.3)) // 1


def draw_top_bar(session: Session, commands: Commands, dialogs: Dialogs) -> None:
    has_several_lines = imgui.get_window_height() > imgui.get_frame_height()
    if imgui.begin_menu_bar():
        for title, menu in commands.menus.items():
            if imgui.begin_menu(title):
                for command in menu:
                    if imgui.menu_item_simple(command.title, keys.for_this_system("".join(command.keys[:1]))):
                        command.run()
                imgui.end_menu()
        _scene_list(session, dialogs)
        for title, key in BUTTONS.items():
            if imgui.menu_item_simple(title):
                commands.press(key)
            theme.tooltip(key)
        if not has_several_lines:
            imgui.set_cursor_pos_x(em(MENUS_WIDTH))
            theme.one_line(_caption(session), theme.CALM)
        imgui.end_menu_bar()
    if has_several_lines:
        imgui.set_cursor_pos_y(imgui.get_frame_height())
        theme.text(_caption(session), theme.CALM)
        theme.tooltip(_caption(session))


def _scene_list(session: Session, dialogs: Dialogs) -> None:
    imgui.set_next_item_width(em(11))
    current = session.document.name
    if not imgui.begin_combo("##scene", theme.label(current.removesuffix(".toml")), imgui.ComboFlags_.height_largest):
        return
    for topic, group in itertools.groupby(built_in_scenes().values(), lambda scene: scene.topic):
        imgui.separator_text(topic)
        for scene in group:
            if imgui.selectable(scene.name, scene.name == Path(current).stem)[0]:
                dialogs.open(str(scene.path))
            theme.tooltip(scene.description)
    imgui.end_combo()


def draw_help(session: Session, commands: Commands) -> None:
    scene = session.scene
    settings = {key: keys.notice_for(scene, key).partition(" (")[0] for key in keys.settings_for(scene) if scene}
    shortcuts = {each.keys[0]: each.title for menu in commands.menus.values() for each in menu if each.keys}
    for rows, indent in ((settings | MOUSE, em(9.5)), (shortcuts, em(6.5))):
        imgui.begin_group()
        for key, meaning in rows.items():
            theme.text(keys.for_this_system(key), theme.ACCENT, wrap=False)
            imgui.same_line(indent)
            theme.text(meaning, wrap=False)
        imgui.end_group()
        imgui.same_line(spacing=em(1.2))
