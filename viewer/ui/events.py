"""Forwards the window's input to ImGui, and its shortcuts and dropped files to the interface."""

import string
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, cast

from imgui_bundle import imgui

from .widgets.interface import Interface

if TYPE_CHECKING:
    from pyglet.window import BaseWindow
    from pyglet.window.xlib import XlibWindow

X_DESTROY_NOTIFY = 17
BUTTONS = {1: 0, 4: 1, 2: 2}  # left, right, middle
EDITING_KEYS = {
    "TAB": "tab",
    "LEFT": "left_arrow",
    "RIGHT": "right_arrow",
    "UP": "up_arrow",
    "DOWN": "down_arrow",
    "HOME": "home",
    "END": "end",
    "DELETE": "delete",
    "BACKSPACE": "backspace",
    "ENTER": "enter",
    "RETURN": "enter",
    "LINEFEED": "enter",
    "NUM_ENTER": "keypad_enter",
    "ESCAPE": "escape",
    "PAGEUP": "page_up",
    "PAGEDOWN": "page_down",
    "INSERT": "insert",
    "SLASH": "slash",
    **{letter: letter.lower() for letter in string.ascii_uppercase},
}
MODIFIERS = {"SHIFT": "mod_shift", "CTRL": "mod_ctrl", "COMMAND": "mod_ctrl", "ALT": "mod_alt"}


class Events:
    """The window's input. The `on_` methods are pyglet's handlers."""

    def __init__(self, window: "BaseWindow", interface: Interface, on_input: Callable[[], None]) -> None:
        from pyglet.window import key

        self._window, self._interface, self._keys, self._on_input = window, interface, key, on_input
        window.push_handlers(self)
        if sys.platform == "linux":  # pyglet would not notice that another program has destroyed the window
            window._event_handlers[X_DESTROY_NOTIFY] = lambda _: self._on_destroyed()
        platform = imgui.get_platform_io()
        platform.platform_get_clipboard_text_fn = lambda _: window.get_clipboard_text()
        platform.platform_set_clipboard_text_fn = lambda _, text: window.set_clipboard_text(text)
        imgui.get_io().config_mac_osx_behaviors = False  # Command counts as Ctrl already

    def _io(self, modifiers: int | None = None) -> imgui.IO:
        self._on_input()
        io = imgui.get_io()
        if modifiers is not None:
            io.add_key_event(imgui.Key.mod_shift, bool(modifiers & self._keys.MOD_SHIFT))
            io.add_key_event(imgui.Key.mod_ctrl, bool(modifiers & (self._keys.MOD_CTRL | self._keys.MOD_COMMAND)))
        return io

    def on_mouse_motion(self, x: float, y: float, *_: float) -> None:
        width, height = self._window.get_size()
        wide, tall = self._window.get_framebuffer_size()
        self._io().add_mouse_pos_event(x * wide / width, (height - 1 - y) * tall / height)

    def on_mouse_drag(self, x: float, y: float, *_: float) -> None:
        self.on_mouse_motion(x, y)

    def on_mouse_press(self, x: float, y: float, button: int, modifiers: int, down: bool = True) -> None:
        self.on_mouse_motion(x, y)
        if button in BUTTONS:
            self._io(modifiers).add_mouse_button_event(BUTTONS[button], down)

    def on_mouse_release(self, x: float, y: float, button: int, modifiers: int) -> None:
        self.on_mouse_press(x, y, button, modifiers, down=False)

    def on_mouse_scroll(self, x: float, y: float, across: float, up: float) -> None:
        self.on_mouse_motion(x, y)
        self._io().add_mouse_wheel_event(across, -up if sys.platform == "darwin" else up)  # pyglet negates it there

    def on_key_press(self, symbol: int | None, modifiers: int, down: bool = True) -> bool:
        name = "" if symbol is None else self._keys.symbol_string(symbol)  # on macOS, keys outside ASCII have none
        io = self._io(None if name[1:] in MODIFIERS else modifiers)
        if known := EDITING_KEYS.get(name) or MODIFIERS.get(name[1:]):
            self._forward_key(getattr(imgui.Key, known), down, modifiers)
        control = modifiers & (self._keys.MOD_CTRL | self._keys.MOD_COMMAND)
        shift = modifiers & self._keys.MOD_SHIFT
        name = "Enter" if "ENTER" in name or name == "RETURN" else name.removeprefix("NUM_").strip("_").title()
        name = {"Pageup": "PageUp", "Pagedown": "PageDown"}.get(name, name)
        is_shortcut = down and (control or io.want_text_input)
        if not is_shortcut and self._interface.session.shader_input.take_key(name, is_down=down):
            return True
        if name and down:
            self._interface.press(
                ("Ctrl+" if control else "") + ("Shift+" if shift else "") + name, typing=io.want_text_input
            )
        return True  # pyglet would close the window on Escape

    def _forward_key(self, key: imgui.Key, down: bool, modifiers: int) -> None:
        """macOS sends no release for a key while Cmd is held. ImGui would repeat that key, and miss its next press."""
        io, is_modifier = imgui.get_io(), key.name in MODIFIERS.values()
        if is_modifier:
            io.add_key_event(key, down)
            if key == imgui.Key.mod_ctrl and not down:
                self._release_editing_keys()
            return
        io.add_key_event(key, False)  # ImGui ignores this unless it took the key for held
        if down:
            io.add_key_event(key, True)
        if modifiers & self._keys.MOD_COMMAND:
            io.add_key_event(key, False)

    @staticmethod
    def _release_editing_keys() -> None:
        for name in EDITING_KEYS.values():
            imgui.get_io().add_key_event(getattr(imgui.Key, name), False)

    def on_key_release(self, symbol: int | None, modifiers: int) -> bool:
        return self.on_key_press(symbol, modifiers, down=False)

    def on_text(self, text: str) -> None:
        self._io().add_input_characters_utf8(text)

    def on_file_drop(self, _x: int, _y: int, paths: list[str]) -> bool:
        self._on_input()
        if paths:
            self._interface.dialogs.open(paths[0])
        return True

    def on_close(self) -> bool:
        self._interface.dialogs.quit()
        self._on_input()
        return True

    def _on_destroyed(self) -> None:
        self._interface.dialogs.quitting = True  # there is no window left to ask in
        self._on_input()

    def on_expose(self) -> None:
        self._on_input()

    def on_resize(self, _width: int, _height: int) -> bool:
        self._on_input()
        return True  # the viewport is set for each frame

    def on_deactivate(self) -> None:
        self.forget_held_keys()

    def forget_held_keys(self) -> None:
        """Take every key as released. A window that loses the focus, or is made anew, may never hear that they are."""
        self._io(modifiers=0)
        self._interface.session.shader_input.release_keys()
        self._release_editing_keys()
        if sys.platform == "linux":  # pyglet would take the key's next press for a repeat, and drop it
            cast("XlibWindow", self._window).pressed_keys.clear()
