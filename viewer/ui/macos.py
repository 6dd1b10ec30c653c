"""Where macOS, as pyglet drives it, differs from the other systems."""

import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pyglet.window import BaseWindow


def let_quitting_ask() -> None:
    """pyglet's menu binds Cmd+Q to `terminate:`, which ends the process with no word to the window.

    Without that binding the keys reach the window like any others, and the menu's item closes it, which asks too.
    """
    from pyglet.libs.darwin import cocoapy

    menu_bar = cocoapy.ObjCClass("NSApplication").sharedApplication().mainMenu()
    menu = menu_bar.itemAtIndex_(0).submenu() if menu_bar and menu_bar.numberOfItems() else None
    for index in range(menu.numberOfItems() if menu else 0):
        assert menu
        item = menu.itemAtIndex_(index)
        if cocoapy.cfstring_to_string(item.keyEquivalent()) == "q":
            item.setKeyEquivalent_(cocoapy.get_NSString(""))
            item.setAction_(cocoapy.get_selector("performClose:"))


def set_size_in_pixels(window: "BaseWindow", width: int, height: int) -> None:
    """On a Mac `get_size` gives pixels but `set_size` takes points, of which a Retina screen has half as many."""
    scale = window.scale if sys.platform == "darwin" else 1
    window.set_size(round(width / scale), round(height / scale))
    if (found := window.get_size()[0] / width) > 1.2:  # the units are not what was expected
        window.set_size(round(width / scale / found), round(height / scale / found))
