"""Adds objects and lights to the scene, and copies or deletes the one that is selected."""

from collections.abc import Mapping

from ...scene import Scene
from ...scene.building import duplicated
from ..state.session import Session
from .browser import MODEL_SUFFIXES
from .dialogs import Dialogs
from .gizmo import Gizmo


class Builder:
    def __init__(self, session: Session, gizmo: Gizmo, dialogs: Dialogs) -> None:
        self._session, self._gizmo, self._dialogs = session, gizmo, dialogs

    @property
    def selected(self) -> str:
        """The key of the selected object or light, if the scene still has that."""
        kind, _, index = self._gizmo.selected.partition(".")
        return (
            self._gizmo.selected
            if kind and self._session.scene and int(index) < len(self._session.scene.value(kind))
            else ""
        )

    def _stage(self) -> Scene | None:
        scene = self._session.scene
        if scene and scene.has_camera and not scene.captured:
            return scene
        self._session.say("This scene has no place for objects. Ctrl+N makes one that has.")
        return None

    def add_object(self, source: Mapping[str, object]) -> None:
        if scene := self._stage():
            self._session.document.loader.add(scene, source)
            self._select(f"object.{len(scene.objects)}")

    def add_model(self) -> None:
        if self._stage():
            self._dialogs.pick_file("Add a model", MODEL_SUFFIXES, lambda path: self.add_object({"mesh": path}))

    def add_light(self, kind: str) -> None:
        if scene := self._stage():
            self._session.change({(key := f"light.{len(scene.lights)}"): {"type": kind}})
            self._select(key)

    def duplicate(self) -> None:
        if (scene := self._session.scene) and self._has_selection():
            self._session.change(changes := duplicated(scene, self.selected))
            self._select(next(iter(changes)))

    def delete(self) -> None:
        if self._has_selection():
            self._session.change({self.selected: None})
            self._gizmo.selected = ""

    def _select(self, key: str) -> None:
        self._gizmo.is_on, self._gizmo.selected = True, key
        self._session.say("G moves it, R turns it and E scales it. Escape lets it go.")

    def _has_selection(self) -> bool:
        if not self.selected:
            self._session.say("Nothing is selected. Press G, and click an object or a light.")
        return bool(self.selected)
