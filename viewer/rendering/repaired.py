"""A capture's diagnosis, and the picture with its repairs."""

from typing import TYPE_CHECKING

from ..diagnosis.results import Diagnosis
from ..errors import RastertwinError
from ..scene import Scene
from ..wording import counted
from .image_view import Fit
from .picture import Picture, Size
from .settings import rules_of

if TYPE_CHECKING:
    from .paths import Paths

DIAGNOSING = "Looking for mistakes"


def diagnosis_of(paths: "Paths", scene: Scene) -> Diagnosis:
    """It is about the frame as the program drew it, whatever the scene changes in that."""
    from ..diagnosis.search import Search

    if not (captured := scene.captured):
        raise RastertwinError("only a capture has the path 'repaired': make one with `rastertwin capture`")

    def search() -> Diagnosis:
        with paths.compiling_shown():
            return Search(paths.cpu, rules_of(scene), paths.telling(DIAGNOSING)).run(captured.frame, captured.programs)

    return scene.arrangement.remember("diagnosis", (captured.frame, scene.all_rules), search)


def repaired_picture(paths: "Paths", scene: Scene, size: Size) -> Picture:
    diagnosis = diagnosis_of(paths, scene)
    name = counted(diagnosis.repairs, "repair") if diagnosis.repairs else "no repair"
    fit = Fit(diagnosis.repaired.shape[1::-1], size, is_stretched=False)
    return Picture("repaired", name, fit.fitted(diagnosis.repaired), chosen=True)
