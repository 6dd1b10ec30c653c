"""How the window is asked for. Importing this needs no display."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ..output import DEFAULT_FOLDER
from ..rendering.picture import Picture, Size

if TYPE_CHECKING:
    from ..captures.running import Request


class NoWindowError(Exception):
    """This machine cannot show one."""


@dataclass(frozen=True)
class Launch:
    source: str | None = None
    slides: tuple[str, ...] = ()  # the source and those that follow it, if there are several
    changes: dict[str, object] = field(default_factory=dict)
    versus: dict[str, object] = field(default_factory=dict)
    output: Path = DEFAULT_FOLDER
    size: Size | None = None
    reference: Picture | None = None
    pair: tuple[str, str] | None = None  # unset, as the scene says
    tolerance: int = 2
    driver_rules: bool | None = None  # take all the driver's rules, or none, or those that the scene leaves out
    stages: Path | None = None
    program: "Request | None" = None  # that the source has just been captured from, and can be again
