"""Decides when a window's unsaved edits are copied to the disk, and brings back those that a crash has left."""

import time
from typing import TYPE_CHECKING

from ...errors import RastertwinError
from .recovery import LeftBehind, Recovery

if TYPE_CHECKING:
    from .session import Session

KEEPING_SECONDS = 0.2  # between two copies of the unsaved edits


class Safekeeping:
    def __init__(self, session: "Session") -> None:
        self._session, self._document = session, session.document
        self._recovery = Recovery()
        self._kept_edits, self._kept_at = self._document.edits, 0.0
        self.left_behind = self._recovery.newest_left_behind()  # until it has been offered back
        self.restoring: LeftBehind | None = None  # while its scene is being opened
        self.discards_edits = False  # the user has said so, on quitting

    @property
    def is_behind(self) -> bool:
        """Whether there are edits that the copy on the disk lacks."""
        return self._kept_edits != self._document.edits

    def keep_when_due(self) -> None:
        if time.monotonic() > self._kept_at + KEEPING_SECONDS:
            self._keep()

    def restore(self, left_behind: LeftBehind) -> None:
        """Begin to open the scene that a crash has left. `finish_restoring` follows once it has loaded, or failed."""
        self.restoring = left_behind
        self._document.restore(left_behind.unsaved)

    def finish_restoring(self, is_whole: bool) -> None:
        """The file that a crash has left behind goes only when this window has its own copy of all that it holds."""
        session = self._session
        left_behind, self.restoring = self.restoring, None
        if not left_behind:
            return
        self._document.restore_shaders(left_behind.unsaved)
        self._keep()
        if not is_whole:
            session.say(
                f"The scene's edits stay in {left_behind.file}, since it cannot be opened: {session.notice}", bad=True
            )
        elif not session.notice_is_bad:
            left_behind.delete()
            session.say("Your edits are back. They are not saved yet.")

    def close(self) -> None:
        if self.discards_edits:
            self._recovery.keep(None)
        else:
            self._keep()

    def _keep(self) -> None:
        if self.is_behind:
            self._kept_edits, self._kept_at = self._document.edits, time.monotonic()
            try:
                self._recovery.keep(self._document.unsaved())
            except RastertwinError as error:
                self._session.say(f"A crash would lose your edits: {error}", bad=True)
