"""Finds evidence: a legal run of the pipeline that gives a differing pixel the other picture's colour."""

import contextlib
from collections.abc import Iterator

import numpy as np

from cpu_pipeline import Rules
from cpu_pipeline.classic.program import CLASSIC
from cpu_pipeline.commands import CommandList
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.probe.nudge import Nudge, NudgedPipeline
from cpu_pipeline.runtime.pipeline import Pipeline

from ..captures.quads import recut
from ..rendering.drawing import Drawing
from ..rendering.paths import Paths
from ..rendering.picture import Picture
from .causes import Cause, ShaderLine
from .deadline import Deadline, OutOfTimeError
from .freedoms import Freedom, Reach, Trial, driver_choices, freedoms_of
from .tiles import boxes_of, tiles_under

FEW = 300
VERY_FEW = 64  # pixels, for which it pays to pick out the primitives that lie near them
LINE_SHARE = 0.1  # other lines match some pixels by chance, so they are adopted only if they explain this many


class Search:
    """The search for the causes of some pixels of one image.

    `causes` starts as UNEXPLAINED, and NONE means that the plain run gives that colour.
    """

    def __init__(
        self,
        paths: Paths,
        drawing: Drawing,
        picture: Picture,
        pixels: Array,
        tolerance: int,
        deadline: Deadline | None = None,
    ) -> None:
        self._deadline = deadline or Deadline()
        self._paths, self._drawing, self._tolerance, self._pixels = paths, drawing, tolerance, pixels
        self._picture, self._commands = picture, drawing.commands
        self._wanted = self._levels_at(picture.image, pixels)
        self._tiles = tiles_under(self._commands, pixels)
        self._driver = Trial()
        self._open = np.arange(len(pixels))
        self._tried: dict[tuple[CommandList, Rules, Nudge], tuple[Array, Array]] = {}  # open pixels, and their colours
        self.causes = np.full(len(pixels), Cause.UNEXPLAINED, np.uint8)
        self.lines: dict[ShaderLine, Array] = {}  # with the pixels that each is blamed for

    def departs(self) -> Array:
        """Say which of the pixels the plain run does not give. No deadline stops this."""
        pipeline = NudgedPipeline(Nudge(), self._open_tiles())
        self._paths.cpu.draw(self._commands, self._drawing.rules, pipeline, self._tell)
        return ~self.matches(self.drawn_colors())

    def run(self) -> Array:
        """Give each pixel's cause. The pixels that are still open at the deadline stay unexplained."""
        self._settle(~self.departs(), Cause.NONE)
        with contextlib.suppress(OutOfTimeError):
            self._try_everything()
        return self.causes

    def _try_everything(self) -> None:
        if other_cut := recut(self._commands):
            with self._drawing_instead(other_cut):
                self._settle(self.matches(self._colors(Trial())), Cause.DIAGONAL)
        has_glsl = any(each.calls.by_kind.keys() - {CLASSIC.kind} for each in self._commands.passes)
        if has_glsl and len(self._open):  # first, since noise would match any other trial by chance
            self._blame_shaders()
        freedoms = freedoms_of(self._commands)
        self._search(freedoms, adopting=True)
        if self._driver != Trial() and self._only_stragglers():  # a choice may have been adopted by chance
            self._driver = Trial()
            self._search(freedoms, adopting=False)
        if other_cut and self._only_stragglers():
            with self._drawing_instead(other_cut):
                self._search(freedoms, adopting=False)

    @contextlib.contextmanager
    def _drawing_instead(self, commands: CommandList) -> Iterator[None]:
        usual, self._commands = self._commands, commands
        yield
        self._commands = usual

    def _blame_shaders(self) -> None:
        """Go on from there with what has been learnt of how the other picture's shaders were run."""
        from .shader_lines import blame_lines
        from .shader_lines.evidence import Evidence

        evidence = Evidence(self._paths, self._drawing, self._picture, self.places, self._tolerance, self._deadline)
        with contextlib.suppress(OutOfTimeError):  # the lines that have been blamed by then still are
            blame_lines(evidence)
        self._commands, self._wanted = evidence.commands, self._levels_at(evidence.wanted, self._pixels)
        for line, blamed in evidence.blamed.items():
            self.lines[line] = np.flatnonzero(blamed)
            self._settle(blamed.ravel()[self.places], line.cause)

    def _only_stragglers(self) -> bool:
        """The costly searches only ever explain a few. Where many pixels are left, something is really wrong."""
        return 0 < len(self._open) <= max(FEW, len(self._pixels) // 20)

    def _search(self, freedoms: list[Freedom], adopting: bool) -> None:
        for cause, choices in driver_choices(self._commands):
            least_share = LINE_SHARE if cause == Cause.LINE else 0
            self._adopt_best(cause, choices, least_share if adopting else 1)
        for freedom in freedoms:
            self._try(freedom, Trial())
        # Two at once: the pixel goes to the other triangle, and that one is filtered differently too.
        smooth = [freedom for freedom in freedoms if freedom.reach == Reach.BETWEEN]
        trials = [trial for freedom in smooth for trial in freedom.trials if "map_shift" not in trial.nudge]
        if not (trials and self._only_stragglers()):
            return
        if len({freedom.cause for freedom in smooth}) > 1:
            self._try(Freedom(smooth[0].cause, Reach.BETWEEN, trials), Trial())
        for freedom in freedoms:
            for trial in freedom.trials if freedom.reach == Reach.EACH else ():
                if "map_scatter" not in trial.nudge:
                    self._try(Freedom(freedom.cause, Reach.BETWEEN, trials), trial)

    def _colors(self, trial: Trial) -> Array:
        """Run one trial, and give its colours at the pixels that are still open."""
        if not len(self._open):
            return self._wanted[:0]
        rules, nudge = (self._driver | trial).applied(self._drawing.rules)
        key = self._commands, rules, nudge
        if key in self._tried:  # the open pixels have only become fewer since then
            pixels, colors = self._tried[key]
            return np.asarray(colors[np.searchsorted(pixels, self._open)])
        boxes = boxes_of(self._commands, self.places) if len(self._open) <= VERY_FEW else None
        self._draw(rules, NudgedPipeline(nudge, self._open_tiles(), boxes))
        colors = self.drawn_colors()
        if len(self._open) <= FEW:
            self._tried[key] = self._open, colors
        return colors

    def _open_tiles(self) -> Array:
        return np.flatnonzero(np.bincount(self._tiles[:, self._open].ravel()))

    def _draw(self, rules: Rules, pipeline: Pipeline) -> None:
        def tell(_share_of_frame: float = 0) -> None:
            self._deadline.check()
            self._tell()

        tell()
        self._paths.cpu.draw(self._commands, rules, pipeline, tell)

    def _tell(self, _share_of_frame: float = 0) -> None:
        self._paths.progress("Explaining", 1 - len(self._open) / len(self._pixels))

    @property
    def places(self) -> Array:
        """The open pixels, each counted through the whole picture."""
        return np.asarray(self._pixels[self._open])

    def drawn_colors(self) -> Array:
        return self._levels_at(self._drawing.show(self._paths.cpu.framebuffer), self.places)

    def _levels_at(self, image: Array, pixels: Array) -> Array:
        return image.reshape(-1, image.shape[2])[pixels, : self._drawing.channels].astype(np.int16)

    def matches(self, low: Array, high: Array | None = None) -> Array:
        wanted, high = self._wanted[self._open], low if high is None else high
        return np.asarray(((wanted >= low - self._tolerance) & (wanted <= high + self._tolerance)).all(axis=1))

    def _settle(self, matched: Array, cause: Cause) -> None:
        self.causes[self._open[matched]] = cause
        self._open = self._open[~matched]

    def _adopt_best(self, cause: Cause, choices: list[Trial], least_share: float) -> None:
        """Try each of a driver's choices. Later trials start from the choice that explains the most."""
        matched = [self.matches(self._colors(choice)) for choice in choices]
        best = int(np.argmax([each.sum() for each in matched]))
        if matched[best].sum() > least_share * len(self._open):
            self._driver |= choices[best]
        self._settle(np.any(matched, axis=0), cause)

    def _try(self, freedom: Freedom, start: Trial) -> None:
        if freedom.reach == Reach.EACH:
            for trial in freedom.trials:
                self._settle(self.matches(self._colors(start | trial)), freedom.cause)
            return
        low = high = self._colors(start)
        # A freedom that comes on top of the smooth ones is the cause only of the pixels that it changes.
        applies = (low != self._colors(Trial())).any(axis=1) if start != Trial() else np.ones(len(low), bool)
        for trial in freedom.trials:
            colors = self._colors(start | trial)
            low, high = np.minimum(low, colors), np.maximum(high, colors)
            matched = self.matches(low, high) & applies
            self._settle(matched, freedom.cause)
            low, high, applies = low[~matched], high[~matched], applies[~matched]
