"""The reasons that a pixel can differ for."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np


class Cause(IntEnum):
    NONE = 0
    EDGE = 1
    DEPTH_TIE = 2
    LINE = 3
    TEXEL = 4
    FILTER = 5
    THRESHOLD = 6
    BLEND = 7
    DIAGONAL = 8
    PRECISION = 9
    UNDEFINED = 10
    INHERITED = 11  # the pass is right for its inputs, and those differ only as they may
    ALGORITHM = 12
    SETTINGS = 13
    MISTAKE = 14
    DRIVER_LIMIT = 15
    UNEXPLAINED = 16

    @property
    def key(self) -> str:
        """The cause's name in a report."""
        return self.name.lower()


class ShaderLine(NamedTuple):
    """The line of a user's shader that some pixels differ by."""

    file: str
    line: int
    cause: Cause
    deed: str  # it follows "line 17"


_LEGEND = {
    Cause.NONE: ("no difference", (0, 0, 0)),
    Cause.EDGE: ("edge snapping", (80, 200, 255)),
    Cause.DEPTH_TIE: ("depth ties", (255, 200, 60)),
    Cause.LINE: ("the line rule", (120, 255, 140)),
    Cause.TEXEL: ("texel boundaries", (200, 140, 255)),
    Cause.FILTER: ("filter or mip precision", (70, 110, 230)),
    Cause.THRESHOLD: ("shadow or alpha-test thresholds", (0, 170, 140)),
    Cause.BLEND: ("blend rounding", (210, 210, 210)),
    Cause.DIAGONAL: ("the cut of quads", (140, 210, 230)),
    Cause.PRECISION: ("a shader's precision", (250, 240, 130)),
    Cause.UNDEFINED: ("what GLSL leaves undefined", (255, 110, 220)),
    Cause.INHERITED: ("what earlier passes hand on", (150, 190, 150)),
    Cause.ALGORITHM: ("the chosen algorithm", (190, 140, 80)),
    Cause.SETTINGS: ("the settings", (110, 160, 250)),
    Cause.MISTAKE: ("the named mistake", (255, 130, 60)),
    Cause.DRIVER_LIMIT: ("a limit of the driver's", (170, 60, 30)),
    Cause.UNEXPLAINED: ("unexplained", (255, 40, 70)),
}
PHRASES = {cause.key: phrase for cause, (phrase, _) in _LEGEND.items()}
CAUSE_COLORS = np.array([color for _, color in _LEGEND.values()], np.uint8)
