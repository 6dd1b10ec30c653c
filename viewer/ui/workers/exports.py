"""The files that the window exports. Each shows what the window shows."""

from ...compare.page import slide_of, slides_page, title_of
from ...compare.report import Report
from ...output import image_bytes
from ...rendering.animation import Film, animation_bytes
from ...rendering.paths import Paths
from ...rendering.presenting import USUAL_SIZE, drawing_size, observed, presented
from ...scene import Scene
from .jobs import Export


def exported(paths: Paths, report: Report, scene: Scene, errand: Export) -> tuple[str, bytes]:
    """Give a file's name and its content."""
    if errand.kind == "page":
        return "page.html", slides_page([slide_of(paths, report, errand.source)], title_of(errand.source))
    scene = observed(scene)
    path = "ray" if "ray" in report.paths and report.second.path != "cpu" and not scene.observer else "cpu"
    shown_at = errand.size or (USUAL_SIZE if scene.figures else report.second.size)
    size = drawing_size(scene, errand.size) if errand.size else report.second.size
    if errand.kind == "picture":
        return "picture.png", image_bytes(presented(paths.picture(scene, path, size), scene, shown_at))
    film = Film(errand.kind, shown_at=shown_at)
    return f"{errand.kind}.gif", animation_bytes(paths, scene, path, size, film, ".gif")
