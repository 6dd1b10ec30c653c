"""A comparison as a slide of a web page, with a wipe, the verdict, the findings, the lesson and a replay."""

from collections.abc import Sequence
from pathlib import Path

from ..debugging.mistakes import find_everything
from ..rendering.animation import Film, frames_of
from ..rendering.paths import Paths
from ..rendering.picture import TITLES, Size
from ..rendering.presenting import USUAL_SIZE, observed, presented
from ..scene.lessons import Lesson, lesson_for
from ..web_page import Markup, element, legend, page_bytes, picture
from ..wording import counted
from .causes import PHRASES
from .metrics import heat_colors
from .report import Report
from .sheet import legend_levels

REPLAY_FRAMES, MOST_FINDINGS = 25, 20
REPLAY_SIZE = 640, 480


def slides_page(slides: Sequence[Markup], title: str) -> bytes:
    turning = element("button", "Back", id="back"), element("span", id="count"), element("button", "Next", id="on")
    return page_bytes(title, *([element("nav", *turning)] if len(slides) > 1 else []), *slides)


def title_of(source: str | None) -> str:
    return Path(source or "default").name.removesuffix(".toml")


def slide_of(paths: Paths, report: Report, source: str | None) -> Markup:
    scene, lesson = report.scene, lesson_for(source, report.scene)
    zoom = max(min(USUAL_SIZE[0] // report.size[0], USUAL_SIZE[1] // report.size[1]), 1)
    words = [
        element(f"p.verdict.{report.outcome.name.lower()}", report.verdict),
        element(
            "ul",
            *(
                element("li", f"{counted(count, 'pixel')}: {PHRASES[key]}")
                for key, count in report.causes.items()
                if count
            ),
        ),
        *(element("p.legal", each) for each in report.warnings),
        _findings(paths, report),
        _lesson(lesson) if lesson else "",
    ]
    levels = {
        str(level): tuple(heat_colors(report.tolerance)[level].tolist()) for level in legend_levels(report.tolerance)
    }
    difference = element(
        "figure",
        picture(report.diff, "The difference", "sharp"),
        element("figcaption", "The difference, in levels of 255", legend(levels)),
    )
    outside = (
        ""
        if report.observed is None
        else element(
            "figure", picture(report.observed, "The observer's view"), element("figcaption", "The observer's view")
        )
    )
    return element(
        "section.slide",
        element("h1", title_of(source)),
        element("p.dim", scene.description),
        element("div.columns", _wipe(report, (report.size[0] * zoom, report.size[1] * zoom)), element("div", *words)),
        element("div.columns", _replay(paths, report), outside, difference),
    )


def _wipe(report: Report, size: Size) -> Markup:
    titles = [each.title for each in report.pictures]
    if report.contrast:
        settings = report.contrast.titles(report.scene)
        titles = [f"{TITLES[each.path]}: {setting}" for each, setting in zip(report.pictures, settings, strict=True)]
    first, second = (presented(each, scene, size) for each, scene in zip(report.pictures, report.scenes, strict=True))
    return element(
        "figure.wipe",
        element("div.stack", picture(second, titles[1]), picture(first, titles[0], "over")),
        element("input", type="range", min=0, max=100, value=50, aria_label="Wipe"),
        element("figcaption", f"Left: {titles[0]}. Right: {titles[1]}."),
    )


def _findings(paths: Paths, report: Report) -> Markup | str:
    if not (report.scene.has_user_shaders or report.scene.captured):
        return ""
    found = find_everything(paths, report.scene, report.second.size).found[:MOST_FINDINGS]
    texts = (f"{Path(each.file).name}:{each.line}: {each.message} {each.fix or ''}" for each in found)
    items = (element("li.different" if each.is_error else "li", text) for each, text in zip(found, texts, strict=True))
    return element("ul.findings", *items)


def _lesson(lesson: Lesson) -> Markup:
    def paragraph(text: str) -> Markup:
        parts = enumerate(text.split("*"))
        return element("p", *(Markup(element("em", each).rstrip()) if place % 2 else each for place, each in parts))

    return element(
        "div.lesson",
        paragraph(lesson.problem),
        paragraph(lesson.idea),
        lesson.formula and element("pre", lesson.formula),
        element("p.dim", "To try in Rastertwin's window:"),
        element("ul", *(element("li", each.text) for each in lesson.experiments)),
        element("p.dim", f"The code is in {lesson.file}."),
    )


def _replay(paths: Paths, report: Report) -> Markup | str:
    """A shader that fills the picture has only one draw, so its time runs instead."""
    scene, path = observed(report.second_scene), "ray" if report.second.path == "ray" else "cpu"
    if path == "ray" or (scene.has_passes and not (scene.captured or scene.fills_picture)):
        return ""
    kind = "time" if scene.fills_picture and not scene.captured else "replay"
    size = report.second.size if scene.own_size else REPLAY_SIZE
    frames = frames_of(
        paths, scene, path, size, Film(kind, REPLAY_FRAMES, USUAL_SIZE if scene.figures else REPLAY_SIZE)
    )
    return element(
        "figure.replay",
        *(picture(each, f"Step {number}") for number, each in enumerate(frames)),
        element("input", type="range", min=0, max=REPLAY_FRAMES - 1, value=REPLAY_FRAMES - 1, aria_label="Replay"),
        element("figcaption", "Slide through the time." if kind == "time" else "Slide to see how the picture is made."),
    )
