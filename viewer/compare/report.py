"""The comparison of two pictures of one scene."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from ..errors import RastertwinError
from ..output import image_bytes, write_files
from ..rendering.picture import TITLES, Picture
from ..rendering.presenting import presented
from ..scene import Scene
from ..scene.saving import scene_files
from ..scene.versus import Versus
from ..wording import counted
from . import metrics
from .causes import CAUSE_COLORS, PHRASES, Cause, ShaderLine
from .deadline import Deadline
from .emptiness import NOTHING_SHOWS
from .sheet import LEAST_WIDTH, Pane, sheet

KEYS = (
    "version",
    "size",
    "renderer",
    "paths",
    "pixels",
    "identical",
    "tolerance",
    "over_tolerance",
    "max_error",
    "psnr",
    "budget",
    "budget_counts",
    "passed",
    "legal",
    "causes",
    "out_of_time",
    "shader_lines",
    "first_image",
    "partings",
    "mistakes",
    "passed_undone",
    "rules",
    "versus",
    "warnings",
    "nothing_shows",
    "verdict",
)

OUT_OF_TIME = (
    "The search for causes ran out of its time budget of {seconds:g} s, so the unexplained pixels may yet have one: "
    "--search-seconds gives it longer."
)
MATCH_IS_NO_PROOF = "A match shows only that both paths do what they are told, and not that it is what you meant."


class Outcome(Enum):
    """What a verdict comes to."""

    MATCH = auto()
    LEGAL = auto()  # the pictures differ only as drivers may
    INTENDED = auto()  # by the settings or the algorithms that were chosen, which is no alarm
    DIFFERENT = auto()


@dataclass(frozen=True)
class Limits:
    """A comparison passes if at most `budget` percent of the pixels are off by more than `tolerance` levels."""

    tolerance: int = 2
    budget: float = 0.1
    budget_counts: Literal["all", "unexplained"] = "all"

    def __post_init__(self) -> None:
        if self.tolerance not in range(256):
            raise RastertwinError(f"the tolerance should be a whole number from 0 to 255, not {self.tolerance}")
        if not 0 <= self.budget <= 100:
            raise RastertwinError(f"the budget should be a percentage from 0 to 100, not {self.budget}")
        if self.budget_counts not in ("all", "unexplained"):
            raise RastertwinError(f"the budget counts 'all' or 'unexplained', not {self.budget_counts!r}")


OUTCOME_WORDS = {Outcome.MATCH: "match", Outcome.LEGAL: "differ only as drivers may"}


class Report:
    """How two pictures of a scene differ.

    Each of KEYS is an attribute, and so are the images: `gpu`, `cpu` (or `ray`, `program`), `diff` and `sheet`.
    """

    version = 1

    def __init__(
        self, scene: Scene, first: Picture, second: Picture, limits: Limits = Limits(), versus: Versus | None = None
    ) -> None:
        self.scene, self.first, self.second = scene, first, second
        self.second_scene = versus.scene if versus else scene
        self.contrast = versus
        self.versus = versus.changes if versus else {}
        self.limits = limits
        self.tolerance = int(limits.tolerance)
        self.budget = limits.budget
        self.budget_counts = limits.budget_counts
        self.errors = metrics.pixel_errors(first.image, second.image)
        self.cause_map: Array = (self.errors > self.tolerance) * np.uint8(Cause.UNEXPLAINED)
        self.blamed: dict[ShaderLine, Array] = {}  # the pixels, each counted through the whole picture
        self.first_image: str | None = None  # in which the paths part
        self.partings: list[dict[str, Any]] = []  # the earlier images that differ, although their inputs do not
        self.mistakes: list[str] = []
        self.undone: Report | None = None  # the same comparison, once the reference's mistakes are undone
        self.size, self.pixels = list(self.errors.shape[::-1]), self.errors.size
        self.renderer, self.paths = first.renderer, [first.path, second.path]
        self.rules = scene.all_rules.model_dump(mode="json")
        self.warnings = [
            *dict.fromkeys([*scene.warnings, *self.second_scene.warnings, *filter(None, (first.notice, second.notice))])
        ]
        self.histogram = np.bincount(self.errors[self.errors > 0], minlength=256)
        self.identical = self.histogram[0] = self.pixels - int(self.histogram.sum())
        self.over_tolerance = int(self.histogram[self.tolerance + 1 :].sum())
        self.max_error = int(self.errors.max())
        # A reference stands in for OpenGL.
        name = first.path.replace("reference", "gpu")
        self.images = {name: first.image, second.path + ("-versus" if second.path == name else ""): second.image}
        self.gpu, self.cpu, self.ray = (self.images.get(path) for path in ("gpu", "cpu", "ray"))
        self.program = self.images.get("program")
        self._captured = scene.captured if scene.captured and not scene.observer else None
        self.comparable = not self._captured or self._captured.is_compared
        self.nothing_shows = False
        self.observed: Array | None = None  # the observer's view, if the sheet is to show that too
        self.deadline = Deadline()
        self.lead = ""  # a sentence on where to look for what is unexplained

    def __repr__(self) -> str:
        return f"<Report: {self.verdict}>"

    def _repr_png_(self) -> bytes:
        """A notebook shows a report as its sheet."""
        return image_bytes(self.sheet)

    @cached_property
    def psnr(self) -> float | None:
        return metrics.psnr(self.first.image, self.second.image, self.errors)

    @property
    def causes(self) -> dict[str, int]:
        counts = np.bincount(self.cause_map[self.cause_map > 0], minlength=len(Cause))
        return {cause.key: int(counts[cause]) for cause in Cause if counts[cause] or cause == Cause.UNEXPLAINED}

    @property
    def shader_lines(self) -> list[dict[str, object]]:
        """The lines of users' shaders that pixels differ by, the one with the most first."""
        return [
            {"file": each.file, "line": each.line, "cause": each.cause.key, "pixels": count, "message": message}
            for each, count, message in self._blamed_lines()
        ]

    def _blamed_lines(self) -> list[tuple[ShaderLine, int, str]]:
        counts = {line: int((self.cause_map.ravel()[at] == line.cause).sum()) for line, at in self.blamed.items()}
        lines = sorted(filter(counts.get, counts), key=lambda line: -counts[line])
        has_several_files = len(self.scene.arrangement.assets.shader_files) > 1

        def message(line: ShaderLine, count: int) -> str:
            place = f"line {line.line}" + (f" of {Path(line.file).name}" if has_several_files else "")
            return f"{counted(count, 'pixel')} {'differs' if count == 1 else 'differ'} because {place} {line.deed}."

        return [(line, counts[line], message(line, counts[line])) for line in lines]

    @property
    def out_of_time(self) -> bool:
        """Whether pixels are unexplained that a longer search might have explained."""
        return self.deadline.has_stopped_a_search and bool(self.causes["unexplained"])

    @property
    def passed(self) -> bool:
        # Neither a mistake nor an unfinished search excuses anything.
        counts_all = self.budget_counts == "all" or self.mistakes or self.out_of_time
        wrong = self.over_tolerance if counts_all else self.causes["unexplained"]
        return self.comparable and wrong * 100 <= self.budget * self.pixels

    @property
    def is_within_budget(self) -> bool:
        """Whether so few pixels are off that their causes do not matter."""
        return self.over_tolerance * 100 <= self.budget * self.pixels

    @property
    def passed_undone(self) -> bool | None:
        """Whether the pictures match once the reference's mistakes are undone. None if there are none to undo."""
        return self.undone.passed if self.undone else None

    @property
    def legal(self) -> bool:
        """Whether every pixel over the tolerance differs only as two correct drivers may."""
        beyond_freedom = self.cause_map >= Cause.ALGORITHM
        return self.comparable and not beyond_freedom.any()

    @property
    def outcome(self) -> Outcome:
        """Pictures that pass only because their differences are explained are not said to match."""
        if self.passed and self.is_within_budget:
            return Outcome.MATCH
        causes = self.cause_map[self.cause_map != Cause.UNEXPLAINED] if self.passed else self.cause_map
        gravest = causes.max(initial=Cause.NONE)
        if self.comparable and gravest < Cause.ALGORITHM:
            return Outcome.LEGAL
        is_faulty = self.mistakes or not self.comparable or gravest > Cause.SETTINGS
        return Outcome.DIFFERENT if is_faulty else Outcome.INTENDED

    @property
    def verdict(self) -> str:
        verdict = self.summary(explained=True)
        if lines := self._blamed_lines():
            verdict = f"{verdict} {lines[0][2]}" if self.outcome != Outcome.LEGAL else f"{lines[0][2]} {verdict}"
        if self.partings and not self.is_within_budget:
            faulty = (each for each in self.partings if "unexplained" in each["causes"])
            verdict += f" {next(faulty, self.partings[0])['message']}"
        if self.mistakes:
            outcome = "match, though" if self.passed else "differ:"
            verdict = f"The pictures {outcome} the reference {' and '.join(self.mistakes)}."
        if self.undone:
            rest = self.undone.summary(explained=True, subject="With that undone, they")
            verdict += " " + (rest if self.undone.max_error else "With that undone, they match exactly.")
        if self.out_of_time:
            verdict += " " + OUT_OF_TIME.format(seconds=round(self.deadline.seconds, 1))
        if self.lead:
            verdict += f" {self.lead}"
        if self._captured and self._captured.caveat:
            verdict += f" {self._captured.caveat}"
        return f"{verdict} {NOTHING_SHOWS}" if self.nothing_shows else verdict

    def summary(self, explained: bool, subject: str = "The pictures") -> str:
        replay, step = self.second.replay or self.first.replay, self.scene.canvas.step
        is_sound = not explained or self.outcome != Outcome.DIFFERENT
        if replay and step is not None and step < replay.steps and is_sound:
            return f"The replay is at step {step:,} of {replay.steps:,}. The pictures can be judged when it ends."
        if self._captured and not self._captured.is_compared:
            return "Nothing was compared, since Rastertwin has drawn none of this picture."
        figures = self._figures(explained, subject)
        return f"The settings differ ({self.contrast.contrast(self.scene)}). {figures}" if self.contrast else figures

    def _figures(self, explained: bool, subject: str) -> str:
        if not self.max_error:
            return f"{subject} are identical."
        if not self.over_tolerance:
            return f"{subject} match: no pixel is off by more than {counted(self.max_error, 'level')}."
        share = 100 * self.over_tolerance / self.pixels
        off = f"{counted(self.over_tolerance, 'pixel')} ({share:.{1 if share >= 10 else 2 if share >= 0.1 else 4}f}%)"
        off += f" {'is' if self.over_tolerance == 1 else 'are'} off by more than {counted(self.tolerance, 'level')}"
        if not explained or (self.contrast and self.outcome == Outcome.INTENDED):
            return off + "."
        causes = self.causes
        unexplained = causes.pop("unexplained")
        chief = max(causes, key=causes.__getitem__, default="")
        why = (
            f"{unexplained:,} of them unexplained"
            if unexplained
            else f"{'all' if len(causes) == 1 else 'all explained, most'} by {PHRASES[chief]}"
        )
        return f"{subject} {OUTCOME_WORDS.get(self.outcome, 'differ')}: {off}, {why}."

    @cached_property
    def diff(self) -> Array:
        return metrics.heat_map(self.second.image, self.errors, self.tolerance)

    @property
    def by_cause(self) -> Array:
        return metrics.marked(self.second.image, self.cause_map, CAUSE_COLORS, self.cause_map)

    @property
    def sheet(self) -> Array:
        settings = self.contrast.titles(self.scene) if self.contrast else ("", "")
        zoom = max(LEAST_WIDTH // max(self.second.size), 1)
        size = self.second.size[0] * zoom, self.second.size[1] * zoom
        panes = [] if self.observed is None else [Pane("The observer", self.observed)]
        for picture, scene, setting in zip(self.pictures, self.scenes, settings, strict=True):
            panes.append(
                Pane(
                    f"{TITLES[picture.path]}: {setting}" if setting else picture.title, presented(picture, scene, size)
                )
            )
        return sheet(
            [*panes, Pane("Difference", self.diff.repeat(zoom, 0).repeat(zoom, 1))], self.verdict, self.tolerance
        )

    @property
    def pictures(self) -> tuple[Picture, Picture]:
        return self.first, self.second

    @property
    def scenes(self) -> tuple[Scene, Scene]:
        """The scene of each picture. They are one, unless the second has settings of its own."""
        return self.scene, self.second_scene

    def as_dict(self) -> dict[str, object]:
        return {key: getattr(self, key) for key in KEYS}

    def save(self, folder: Path | str, inputs: Iterable[Path] = ()) -> None:
        """The images, `report.json`, and a `scene.toml` that draws the same pictures again."""
        folder = Path(folder)
        images = self.images | {"diff": self.diff, "sheet": self.sheet}
        files = {f"{name}.png": image_bytes(image) for name, image in images.items()}
        files["report.json"] = (json.dumps(self.as_dict(), indent=2) + "\n").encode()
        opening = {"window.versus": self.versus, "window.paths": None if "reference" in self.paths else self.paths}
        scenes = {"scene": self.scene.updated({"size": self.size} | opening)}
        if self.contrast:
            scenes["versus"] = self.second_scene.updated({"size": self.size, "window": None})
        for name, scene in scenes.items():
            files |= scene_files(scene, name, folder)
        write_files(folder, files, [*inputs, *(file for each in self.scenes for file in each.arrangement.assets.files)])
