"""The menus and the scene's caption; and the help, which lists the menus' keys."""

from imgui_bundle import imgui

from ...errors import printable
from ..state.session import Session
from . import keys, theme
from .commands import Command, Commands
from .theme import em

MENUS_WIDTH = 41  # with the buttons, in units of the text's height
MOST_CAPTION_LINES = 3
BUTTONS = {"Lessons": "Ctrl+B", "Save diff": "F12", "Reset view": "Enter", "Help": "H"}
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
    return ". ".join(filter(None, [session.slides.caption, _description(session)]))


def _description(session: Session) -> str:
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


def draw_top_bar(session: Session, commands: Commands) -> None:
    has_several_lines = imgui.get_window_height() > imgui.get_frame_height()
    if imgui.begin_menu_bar():
        for title, menu in (commands.menus | {"Draw": commands.toggles}).items():
            if imgui.begin_menu(title):
                _draw_items(menu)
                if title == "File" and imgui.begin_menu("Open a recent file", bool(commands.recent)):
                    _draw_items(commands.recent)
                    imgui.end_menu()
                imgui.end_menu()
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


def _draw_items(menu: list[Command]) -> None:
    for command in menu:
        key = keys.for_this_system("".join(command.keys[:1]))
        if imgui.menu_item_simple(theme.label(command.title), key, command.is_ticked()):
            command.run()


def draw_help(session: Session, commands: Commands) -> None:
    scene = session.scene
    settings = {key: keys.notice_for(scene, key).partition(" (")[0] for key in keys.settings_for(scene) if scene}
    shortcuts = {each.keys[0]: each.title for menu in commands.menus.values() for each in menu if each.keys}
    listed = list(shortcuts.items())
    halves = dict(listed[: len(listed) // 2]), dict(listed[len(listed) // 2 :])
    for rows, indent in ((settings | MOUSE, em(9.5)), (halves[0], em(6)), (halves[1], em(6))):
        imgui.begin_group()
        for key, meaning in rows.items():
            theme.text(keys.for_this_system(key), theme.ACCENT, wrap=False)
            imgui.same_line(indent)
            theme.text(meaning, wrap=False)
        imgui.end_group()
        imgui.same_line(spacing=em(1.2))
