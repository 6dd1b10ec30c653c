"""The order in which the chosen stages take their turns."""

import numpy as np

from ..cache import Cache
from ..classic.frame import Pass
from ..classic.on_cpu import change_uniforms, uniforms_in
from ..classic.to_commands import classic_pass
from ..commands.state import Compare
from ..compiler.arrays import Array
from ..compiler.records import Records, changed, joined
from ..runtime.pass_run import PassRun
from ..runtime.pipeline import Pipeline
from ..stages.bindings import Timing
from ..stages.layout import Primitive, Primitives, Shape
from . import visibility
from .choices import Choices, Progress
from .culling import cull_objects
from .pieces import assemble_schedule
from .supply import Supplier


class SwappedPipeline(Pipeline):
    def __init__(self, choices: Choices, trees: Cache, progress: Progress) -> None:
        self.choices, self.trees, self.progress = choices, trees, progress

    def primitives(self, run: PassRun) -> Primitives:
        choices, classic = self.choices, classic_pass(run.render_pass)
        if not (classic and classic.draws_picture and classic.swappable and len(run.schedule)):
            return super().primitives(run)
        shown = np.ones(len(classic.draws), bool)
        if choices.culling:
            shown = cull_objects(run, classic, choices.culling, self.trees)
        if choices == Choices(culling=choices.culling):
            return super().primitives(run)

        # Another rasteriser may find pixels where ours finds none.
        keeps_empty = bool(choices.triangle) << Shape.TRIANGLE | bool(choices.line) << Shape.LINE
        run.change(setup=changed(run.tables.setup, keeps_empty=keeps_empty))
        if choices.window_weights and choices.triangle and (uniforms := uniforms_in(run)):
            change_uniforms(run, surfaces=changed(uniforms.surfaces, affine=False))  # there is no correction to undo
        run.transform()
        governed = visibility.governed_draws(run) & bool(choices.visibility)
        ordered = self._in_painting_order(run, classic, governed, shown)
        rest = assemble_schedule(run, run.schedule[~governed[run.schedule[:, 0]]], choices.clip, self.progress)
        supplier = Supplier(run, joined([ordered, rest]), self.progress)
        owners = visibility.warnock_owners(run, ordered, self.progress) if choices.visibility == "warnock" else None
        primitives = supplier.primitives(choices, owners, len(ordered))

        states = run.tables.states.copy()
        bindings = run.tables.bindings.copy()
        states["depth_compare"][governed] = Compare.ALWAYS  # depth is still stored, for what is drawn afterwards
        if len(primitives.supplied.ranges):  # supplied weights do not survive until a deferred shading
            bindings["timing"][bindings["timing"] == Timing.DEFERRED] = Timing.AFTER_TESTS
        run.change(states=states, bindings=bindings)
        return primitives

    def _in_painting_order(self, run: PassRun, classic: Pass, governed: Array, shown: Array) -> Records[Primitive]:
        method, clip = self.choices.visibility, self.choices.clip
        if method == "bsp":
            return visibility.bsp_order(run, classic, governed, shown, self.trees, clip, self.progress)
        listed = assemble_schedule(run, run.schedule[governed[run.schedule[:, 0]]], clip, self.progress)
        if method == "painter":
            return visibility.centroid_order(run, listed)
        return visibility.split_order(run, listed, self.progress) if method == "painter-split" else listed
