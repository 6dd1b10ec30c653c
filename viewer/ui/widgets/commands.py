"""Everything that a key or a menu can do, declared once for the keyboard, the menus and the help."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..state.playback import Playback
from ..state.preferences import LayoutName, Preferences
from ..state.session import Session
from ..workers.jobs import Export, Screenshot
from . import keys
from .dialogs import Dialogs
from .layout import LAYOUT_TITLES
from .panel import Panel
from .panes import Panes
from .shader.stepping import MOVES


class Command(NamedTuple):
    title: str
    keys: tuple[str, ...]  # the first is the one that is shown
    run: Callable[[], object]
    while_typing: bool = False  # it works inside a text box too


class Commands:
    def __init__(
        self,
        session: Session,
        preferences: Preferences,
        *,
        playback: Playback,
        panes: Panes,
        panel: Panel,
        dialogs: Dialogs,
    ) -> None:
        self._session, self._preferences = session, preferences
        self._playback, self._panes, self._panel, self._dialogs = playback, panes, panel, dialogs
        self.layout: LayoutName = "four"  # the one that is shown
        self.menus = {"File": self._file(), "Edit": self._edit(), "View": self._view(), "Play": self._play()}
        self.menus["Debug"] = [
            Command(each.title, (each.key,), partial(each.run, session.debugger.stepper), while_typing=True)
            for each in MOVES
        ]
        self._by_key = {key: each for menu in self.menus.values() for each in menu for key in each.keys}

    def press(self, key: str, typing: bool = False) -> None:
        session = self._session
        key = key if key in self._by_key else key.replace("Shift+", "")  # some layouts need it for plus or a digit
        if command := self._by_key.get(key):
            if command.while_typing or not typing:
                command.run()
        elif typing:
            return
        elif session.scene and key in (settings := keys.settings_for(session.scene)):
            session.change(keys.cycled(session.scene, settings[key][1]))
            if not session.notice_is_bad:
                session.say(keys.notice_for(session.scene, key))
        elif key in keys.ARROWS and session.pixel and session.size:
            moved = zip(session.pixel, keys.ARROWS[key], session.size, strict=True)
            x, y = (min(max(at + by, 0), side - 1) for at, by, side in moved)
            session.pixel = x, y
        elif key in ("Left", "Right"):
            self._playback.step(keys.ARROWS[key][0])
        elif key == "Escape":
            self._let_go()

    def _file(self) -> list[Command]:
        dialogs = self._dialogs
        return [
            Command("Open a file...", ("Ctrl+O",), dialogs.browse, while_typing=True),
            Command("Read the files again", ("Ctrl+R",), dialogs.reload, while_typing=True),
            Command("Save the scene and its shaders", ("Ctrl+S",), dialogs.save, while_typing=True),
            Command("Save the scene as...", ("Ctrl+Shift+S",), dialogs.save_as, while_typing=True),
            Command("Capture the program again", ("F5",), dialogs.capture_again, while_typing=True),
            Command("Save the capture as...", (), dialogs.save_capture),
            Command("Save the screenshot diff", ("F12", "Ctrl+D"), self.screenshot, while_typing=True),
            Command("Export an orbit", ("Ctrl+E",), partial(self._export, "orbit")),
            Command("Export the replay, or the time", ("Ctrl+Shift+E",), partial(self._export, "replay")),
            Command("Quit", ("Ctrl+Q",), dialogs.quit, while_typing=True),
        ]

    def _edit(self) -> list[Command]:
        return [
            Command("Undo", ("Ctrl+Z",), self._session.undo),
            Command("Redo", ("Ctrl+Shift+Z", "Ctrl+Y"), partial(self._session.undo, redo=True)),
            Command("Move lights and objects", ("G",), self._toggle_gizmo),
            Command("Stand a Z-up model up", ("U",), self._turn_up_axis),
            Command("Cancel the slow picture", ("Ctrl+Period",), self._session.cancel, while_typing=True),
            Command("Search the settings", ("Ctrl+F",), self._search),
        ]

    def _view(self) -> list[Command]:
        preferences = self._preferences
        return [
            Command("Reset the camera and the magnifier", ("Enter",), self.reset_view),
            Command("The observer's view", ("O",), self._toggle_observer),
            Command("The next layout", ("L",), self._next_layout),
            *(Command(title, (), partial(self._choose_layout, name)) for name, title in LAYOUT_TITLES.items()),
            Command("Put the dividers back", (), preferences.dividers.clear),
            Command("Hide or show the panel", ("N",), partial(self._toggle, "panel")),
            Command("Full screen", ("F11", "Ctrl+Enter"), partial(self._toggle, "fullscreen")),
            Command(
                "Larger text",
                ("Ctrl+Plus", "Ctrl+Equal", "Ctrl+Add"),
                partial(preferences.scale_text, 1),
                while_typing=True,
            ),
            Command(
                "Smaller text", ("Ctrl+Minus", "Ctrl+Subtract"), partial(preferences.scale_text, -1), while_typing=True
            ),
            Command(
                "Text of the usual size",
                ("Ctrl+0",),
                partial(setattr, preferences, "text_scale", 1.0),
                while_typing=True,
            ),
            Command("Help", ("H", "F1"), self._dialogs.toggle_help),
        ]

    def _play(self) -> list[Command]:
        playback = self._playback
        return [
            Command("Play or pause", ("Space",), playback.toggle),
            Command("One step back", ("Comma",), partial(playback.step, -1)),
            Command("One step on", ("Period",), partial(playback.step, 1)),
            Command("To the start", ("Home",), playback.restart),
            Command("To the end", ("End",), partial(playback.seek, float("inf"))),
        ]

    def screenshot(self) -> None:
        self._session.run_errand(Screenshot(self._session.launch.output), "Saving the screenshot diff...")

    def reset_view(self) -> None:
        self._session.reset_view()
        self._panes.magnifier.reset()

    def _export(self, animation: str) -> None:
        timeline = self._playback.timeline
        animation = "time" if animation == "replay" and timeline and timeline.is_endless else animation
        self._session.run_errand(Export(animation, self._session.launch.output), f"Exporting the {animation}...")

    def _toggle(self, name: str) -> None:
        setattr(self._preferences, name, not getattr(self._preferences, name))

    def _next_layout(self) -> None:
        names = list(LAYOUT_TITLES)
        self._choose_layout(names[(names.index(self.layout) + 1) % len(names)])

    def _choose_layout(self, name: LayoutName) -> None:
        self._preferences.layout, self._preferences.alone, self.layout = name, None, name

    def _search(self) -> None:
        self._preferences.panel = self._panel.wants_focus = True

    def _toggle_gizmo(self) -> None:
        gizmo = self._panes.gizmo
        gizmo.is_on = not gizmo.is_on
        self._session.say("Click a light's or an object's dot, and drag it. G ends this." if gizmo.is_on else "")

    def _toggle_observer(self) -> None:
        session, alone = self._session, self._preferences.alone
        if session.scene and session.scene.can_be_observed:
            session.observed_areas = set() if session.observed_areas else {alone or "first"}

    def _let_go(self) -> None:
        """Escape ends one thing at a time."""
        preferences = self._preferences
        if self._panes.gizmo.is_on:
            self._toggle_gizmo()
        elif self._session.pixel:
            self._session.pixel = None
        elif self._session.scene and self._session.scene.capture.command:
            self._session.choose_command(None)
        elif preferences.alone:
            preferences.alone = None
        else:
            preferences.fullscreen = False

    def _turn_up_axis(self) -> None:
        """Change the up axis of the model files, or of every object if there are none."""
        session = self._session
        if not ((scene := session.scene) and (opened := session.document.as_opened) and scene.objects):
            return
        indices = [index for index, each in enumerate(scene.objects) if each.mesh] or list(range(len(scene.objects)))
        axis = "y" if scene.objects[indices[0]].up == "z" else "z"
        session.change({f"object.{index}.up": axis for index in indices} | {"camera": opened.camera})
        session.say(f"The model's up axis: {axis}")
