"""What pyglet does on a Mac, imposed on this system's window."""

import sys
import types

import pytest

from viewer.ui import macos

TEXT = "next(iter(document.shader_texts.files.values())).text"


class MenuItem:
    """The part of Cocoa's menu item that pyglet sets up."""

    def __init__(self, action, key, items=()):
        self.action, self.key, self.items = action, key, items
        self.keyEquivalent, self.submenu = lambda: self.key, lambda: self
        self.numberOfItems, self.itemAtIndex_ = lambda: len(items), lambda index: items[index]
        self.setKeyEquivalent_ = lambda key: setattr(self, "key", key)
        self.setAction_ = lambda action: setattr(self, "action", action)


def test_the_menu_no_longer_ends_the_process(monkeypatch):
    items = [MenuItem("hide:", "h"), MenuItem(None, ""), MenuItem("terminate:", "q")]
    menu_bar = MenuItem(None, "", [MenuItem(None, "", items)])
    application = types.SimpleNamespace(mainMenu=lambda: menu_bar)
    cocoapy = types.SimpleNamespace(
        ObjCClass=lambda _: types.SimpleNamespace(sharedApplication=lambda: application),
        cfstring_to_string=str,
        get_NSString=str,
        get_selector=str,
    )
    monkeypatch.setitem(sys.modules, "pyglet.libs.darwin", types.SimpleNamespace(cocoapy=cocoapy))
    macos.let_quitting_ask()
    assert [(each.action, each.key) for each in items] == [("hide:", "h"), (None, ""), ("performClose:", "")]


def press_with_command(app, letter):
    """Cocoa sends no release while Cmd is held."""
    keys = "sys.modules['pyglet.window.key']"
    app.ask(f"window.native.dispatch_event('on_key_press', {keys}.{letter}, {keys}.MOD_COMMAND)")
    app.settle()


@pytest.mark.slow
def test_a_cmd_shortcut_works_each_time_and_cmd_q_asks(start, tmp_path):
    (tmp_path / "toy.frag").write_text("// \nvoid mainImage(out vec4 c, vec2 p) { c = vec4(0.5); }\n")
    app = start("toy.frag")
    app.type_in_editor(1, 3, ">")
    app.until(f"'>' in {TEXT}")
    app.ask("window.native.set_clipboard_text('pasted')")
    for _ in range(3):
        press_with_command(app, "V")
    assert app.ask(TEXT).count("pasted") == 3
    assert app.ask("imgui.is_key_down(imgui.Key.v)") is False  # or it would be repeated for as long as Cmd is held
    press_with_command(app, "Q")
    assert app.ask("dialogs.name") == "Unsaved edits"


@pytest.mark.slow
@pytest.mark.parametrize("says_so", [True, False])
def test_leaving_full_screen_on_a_retina_screen_gives_the_old_size(start, says_so):
    app = start("--size", "80x60")
    app.resize(520, 380)
    app.ask("setattr(window.native, 'set_size', lambda w, h, old=window.native.set_size: old(2 * w, 2 * h))")
    if says_so:
        app.ask("setattr(type(window.native), 'scale', 2.0)")
        app.ask("setattr(sys.modules['viewer.ui.macos'], 'sys', type('Mac', (), {'platform': 'darwin'}))")
    for is_full in (True, False):
        app.ask("interface.press('F11'), window.events.on_expose()")
        app.until(f"window.native.fullscreen is {is_full} and settled()")
    assert app.ask("window.native.get_size()") == [520, 380]
