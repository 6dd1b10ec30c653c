"""How the user has arranged the window. It is remembered from one run to the next."""

import contextlib
import os
from pathlib import Path
from typing import Annotated, Literal

import platformdirs
from pydantic import BaseModel, Field, ValidationError

from ...errors import RastertwinError
from ...output import is_temporary, write_files
from ...resources import is_shipped

LayoutName = Literal["four", "pictures", "code"]
AreaName = Literal["first", "second", "difference", "findings", "panel"]
Side = Annotated[int, Field(ge=1, le=4096)]
MOST_RECENT = 10
TEXT_SCALES = (0.7, 0.8, 0.9, 1.0, 1.1, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0)


class Preferences(BaseModel):
    layout: LayoutName | None = None  # unset, the one that suits the scene and the window's height
    alone: AreaName | None = None  # the area that fills the window
    panel: bool = True
    fullscreen: bool = False
    text_scale: float = Field(default=1.0, ge=TEXT_SCALES[0], le=TEXT_SCALES[-1])
    dividers: dict[str, Annotated[float, Field(ge=0, le=1)]] = {}  # the share that lies before each
    export_size: tuple[Side, Side] | None = None  # unset, that of the pictures in the panes
    recent: list[str] = []  # the files that were opened or saved, the latest first
    is_welcomed: bool = False

    @classmethod
    def load(cls) -> "Preferences":
        """Read the last run's choices. A file that is missing or damaged gives the defaults."""
        try:
            return cls.model_validate_json(_file().read_bytes())
        except (OSError, ValidationError):
            return cls()

    def save(self) -> None:
        with contextlib.suppress(RastertwinError):  # they are a convenience, and not worth a message
            write_files(_file().parent, {_file().name: self.model_dump_json(indent=2).encode()})

    def note_recent(self, source: str | None) -> None:
        if source and os.path.isfile(source) and not (is_shipped(Path(source)) or is_temporary(Path(source))):  # noqa: PTH113
            path = str(Path(source).absolute())
            if path == path.encode(errors="replace").decode():  # JSON cannot hold every name that Linux allows
                self.recent = list(dict.fromkeys([path, *self.recent]))[:MOST_RECENT]

    def scale_text(self, steps: int) -> None:
        index = min(range(len(TEXT_SCALES)), key=lambda each: abs(TEXT_SCALES[each] - self.text_scale))
        self.text_scale = TEXT_SCALES[min(max(index + steps, 0), len(TEXT_SCALES) - 1)]


def configuration_folder() -> Path:
    return Path(os.environ.get("RASTERTWIN_CONFIG") or platformdirs.user_config_dir("rastertwin"))


def _file() -> Path:
    return configuration_folder() / "window.json"
