"""Everything that a key or a menu can do, declared once for the keyboard, the menus and the help."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, get_args

from ...resources import shipped_folder
from ...scene.objects import ShapeName
from ...scene.presentation import Observer
from ...scene.unused import PHYSICAL_KEY
from ..state.playback import Playback
from ..state.preferences import LayoutName, Preferences
from ..state.session import Session
from ..workers.jobs import Export, Screenshot
from . import keys
from .builder import Builder
from .contrasts import toggle_physical
from .dialogs import Dialogs
from .gizmo import Tool
from .layout import LAYOUT_TITLES
from .panel import Panel
from .panes import Panes
from .shader.stepping import MOVES

EXPORT_SIZES = (None, (640, 480), (960, 720), (1280, 720), (1920, 1080), (3840, 2160))


class Command(NamedTuple):
    title: str
    keys: tuple[str, ...]  # the first is the one that is shown
    run: Callable[[], object]
    while_typing: bool = False  # it works inside a text box too
    is_ticked: Callable[[], bool] = bool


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
        builder: Builder,
    ) -> None:
        self._builder = builder
        self._session, self._preferences = session, preferences
        self._playback, self._panes, self._panel, self._dialogs = playback, panes, panel, dialogs
        self.layout: LayoutName = "four"  # the one that is shown
        self.menus = {"File": self._file(), "Export": self._exports(), "Edit": self._edit(), "Add": self._add()}
        self.menus |= {"View": self._view(), "Play": self._play()}
        self.menus["Debug"] = [
            Command(each.title, (each.key,), partial(each.run, session.debugger.stepper), while_typing=True)
            for each in MOVES
        ]
        self._by_key = {key: each for menu in self.menus.values() for each in menu for key in each.keys}

    def press(self, key: str, typing: bool = False) -> None:
        key = key if key in self._by_key else key.replace("Shift+", "")  # some layouts need it for plus or a digit
        if command := self._by_key.get(key):
            if command.while_typing or not typing:
                command.run()
        elif not typing and (command := next((each for each in self.toggles if key in each.keys), None)):
            command.run()

    @property
    def toggles(self) -> list[Command]:
        """The keys that step through a setting of this kind of scene."""
        settings = keys.settings_for(self._session.scene)
        return [Command(name, (letter,), partial(self._cycle, letter)) for letter, (name, _) in settings.items()]

    @property
    def recent(self) -> list[Command]:
        return [Command(each, (), partial(self._dialogs.open, each)) for each in self._preferences.recent]

    @property
    def offers(self) -> dict[str, Callable[[], object]]:
        """What a newcomer might do first."""
        dialogs = self._dialogs
        return {
            "Browse the lessons": dialogs.browse_scenes,
            "Open a file": dialogs.browse,
            "Write a shader": partial(self._new, "untitled.frag"),
            "Capture a program": dialogs.capture_program,
        }

    def _cycle(self, letter: str) -> None:
        if scene := (session := self._session).scene:
            session.change(keys.cycled(scene, keys.settings_for(scene)[letter][1]))
            if not session.notice_is_bad and session.scene:
                session.say(keys.notice_for(session.scene, letter))

    def _arrow(self, key: str) -> None:
        """With no pixel to move, left and right step through the replay."""
        session = self._session
        if session.pixel and session.size:
            moved = zip(session.pixel, keys.ARROWS[key], session.size, strict=True)
            x, y = (min(max(at + by, 0), side - 1) for at, by, side in moved)
            session.pixel = x, y
        elif steps := keys.ARROWS[key][0]:
            self._playback.step(steps)

    def _new(self, name: str) -> None:
        self._dialogs.open(str(shipped_folder("assets") / "new" / name))

    def _file(self) -> list[Command]:
        dialogs = self._dialogs
        return [
            Command("New scene", ("Ctrl+N",), partial(self._new, "untitled.toml"), while_typing=True),
            Command("New shader", ("Ctrl+Shift+N",), partial(self._new, "untitled.frag"), while_typing=True),
            Command("Browse the lessons...", ("Ctrl+B",), dialogs.browse_scenes, while_typing=True),
            Command("Open a file...", ("Ctrl+O",), dialogs.browse, while_typing=True),
            Command("Read the files again", ("Ctrl+R",), dialogs.reload, while_typing=True),
            Command("Save the scene and its shaders", ("Ctrl+S",), dialogs.save, while_typing=True),
            Command("Save the scene as...", ("Ctrl+Shift+S",), dialogs.save_as, while_typing=True),
            Command("Save the scene as a slide...", ("Ctrl+L",), dialogs.save_slide, while_typing=True),
            Command("Capture a program...", (), dialogs.capture_program),
            Command("Capture the program again", ("F5",), dialogs.capture_again, while_typing=True),
            Command("Save the capture as...", (), dialogs.save_capture),
            Command("Quit", ("Ctrl+Q",), dialogs.quit, while_typing=True),
        ]

    def _exports(self) -> list[Command]:
        return [
            Command("Save the screenshot diff", ("F12", "Ctrl+D"), self.screenshot, while_typing=True),
            Command("Export the picture", ("Ctrl+P",), partial(self._export, "picture")),
            Command("Export an orbit", ("Ctrl+E",), partial(self._export, "orbit")),
            Command("Export the replay, or the time", ("Ctrl+Shift+E",), partial(self._export, "replay")),
            Command("Export a web page", ("Ctrl+Shift+P",), partial(self._export, "page")),
            *map(self._export_size, EXPORT_SIZES),
        ]

    def _export_size(self, size: tuple[int, int] | None) -> Command:
        preferences, title = self._preferences, "At {} by {}".format(*size) if size else "At the size of a pane"
        return Command(
            title,
            (),
            partial(setattr, preferences, "export_size", size),
            is_ticked=lambda: preferences.export_size == size,
        )

    def _add(self) -> list[Command]:
        builder = self._builder
        shapes = [
            Command(
                name.capitalize(), (str(place),) if place < 10 else (), partial(builder.add_object, {"shape": name})
            )
            for place, name in enumerate(get_args(ShapeName), 1)
        ]
        lights = [
            Command(f"A {kind} light", (), partial(builder.add_light, kind))
            for kind in ("point", "spot", "directional")
        ]
        return [*shapes, Command("Add a model...", ("Ctrl+M",), builder.add_model), *lights]

    def _edit(self) -> list[Command]:
        return [
            Command("Undo", ("Ctrl+Z",), self._session.undo),
            Command("Redo", ("Ctrl+Shift+Z", "Ctrl+Y"), partial(self._session.undo, redo=True)),
            Command("Select, and move", ("G",), partial(self._take_tool, "move")),
            Command("Select, and turn", ("R",), partial(self._take_tool, "turn")),
            Command("Select, and scale", ("E",), partial(self._take_tool, "scale")),
            Command("Duplicate", ("Shift+D", "Insert"), self._builder.duplicate),
            Command("Delete", ("Delete",), self._builder.delete),
            Command("Let go of the selection or the pixel", ("Escape",), self._let_go),
            Command("Stand a Z-up model up", ("U",), self._turn_up_axis),
            Command("Cancel the slow picture", ("Ctrl+Period",), self._session.cancel, while_typing=True),
            Command("Search the settings", ("Ctrl+F",), self._search),
        ]

    def _view(self) -> list[Command]:
        preferences = self._preferences
        return [
            Command("Reset the camera and the magnifier", ("Enter",), self.reset_view),
            Command("The observer's view", ("O",), self._toggle_observer),
            Command("Physically based, beside Phong", (PHYSICAL_KEY,), partial(toggle_physical, self._session)),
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
            *(Command(f"Move the pixel {key.lower()}", (key,), partial(self._arrow, key)) for key in keys.ARROWS),
            Command("Help", ("H", "F1"), self._dialogs.toggle_help),
        ]

    def _play(self) -> list[Command]:
        playback = self._playback
        return [
            Command("The next slide", ("PageDown",), partial(self._dialogs.turn_slide, 1)),
            Command("The slide before", ("PageUp",), partial(self._dialogs.turn_slide, -1)),
            Command("Play or pause", ("Space",), playback.toggle),
            Command("One step back", ("Comma",), partial(playback.step, -1)),
            Command("One step on", ("Period",), partial(playback.step, 1)),
            Command("To the start", ("Home",), playback.restart),
            Command("To the end", ("End",), partial(playback.seek, float("inf"))),
        ]

    def screenshot(self) -> None:
        self._session.run_errand(
            Screenshot(self._session.launch.output, self._observer), "Saving the screenshot diff..."
        )

    def reset_view(self) -> None:
        self._session.reset_view()
        self._panes.magnifier.reset()

    @property
    def _observer(self) -> Observer | None:
        return self._session.observer if self._session.observed_areas else None

    def _export(self, kind: str) -> None:
        session, timeline = self._session, self._playback.timeline
        kind = "time" if kind == "replay" and timeline and timeline.is_endless else kind
        errand = Export(
            kind, session.launch.output, self._observer, self._preferences.export_size, session.document.source
        )
        session.run_errand(errand, f"Exporting the {kind}...")

    def _toggle(self, name: str) -> None:
        setattr(self._preferences, name, not getattr(self._preferences, name))

    def _next_layout(self) -> None:
        names = list(LAYOUT_TITLES)
        self._choose_layout(names[(names.index(self.layout) + 1) % len(names)])

    def _choose_layout(self, name: LayoutName) -> None:
        self._preferences.layout, self._preferences.alone, self.layout = name, None, name

    def _search(self) -> None:
        self._preferences.panel = self._panel.wants_focus = True

    def _take_tool(self, tool: Tool) -> None:
        """The key of the tool that is in hand puts it down."""
        gizmo = self._panes.gizmo
        gizmo.is_on, gizmo.tool = not (gizmo.is_on and gizmo.tool == tool), tool
        gizmo.selected = gizmo.selected if gizmo.is_on else ""
        self._session.say(
            f"Click an object or a dot, and drag a handle to {tool} it. Escape ends this." if gizmo.is_on else ""
        )

    def _toggle_observer(self) -> None:
        session, alone = self._session, self._preferences.alone
        if session.scene and session.scene.can_be_observed:
            session.observed_areas = set() if session.observed_areas else {alone or "first"}

    def _let_go(self) -> None:
        """Escape ends one thing at a time."""
        preferences = self._preferences
        if self._panes.gizmo.is_on:
            self._take_tool(self._panes.gizmo.tool)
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
