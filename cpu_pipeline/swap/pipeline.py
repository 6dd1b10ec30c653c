"""The order in which the chosen stages take their turns."""

import numpy as np

from ..classic.shaders.uniforms import Timing
from ..commands.state import Compare
from ..compiler.arrays import Array
from ..compiler.records import Records, changed, joined
from ..runtime.cache import Cache
from ..runtime.pass_run import PassRun
from ..runtime.pipeline import Pipeline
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
        choices = self.choices
        if not (run.render_pass.draws_picture and run.render_pass.swappable and len(run.schedule)):
            return super().primitives(run)
        shown = (
            cull_objects(run, choices.culling, self.trees) if choices.culling else np.ones(len(run.bound.states), bool)
        )
        if choices == Choices(culling=choices.culling):
            return super().primitives(run)

        # Another rasteriser may find pixels where ours finds none.
        keeps_empty = bool(choices.triangle) << Shape.TRIANGLE | bool(choices.line) << Shape.LINE
        run.uniforms = run.uniforms._replace(setup=changed(run.uniforms.setup, keeps_empty=keeps_empty))
        if choices.window_weights and choices.triangle:  # affine textures undo a correction that is not made
            run.uniforms = run.uniforms._replace(surfaces=changed(run.uniforms.surfaces, affine=False))
        run.transform()
        governed = visibility.governed_draws(run) & bool(choices.visibility)
        ordered = self._in_painting_order(run, governed, shown)
        rest = assemble_schedule(run, run.schedule[~governed[run.schedule[:, 0]]], choices.clip, self.progress)
        supplier = Supplier(run, joined([ordered, rest]), self.progress)
        owners = visibility.warnock_owners(run, ordered, self.progress) if choices.visibility == "warnock" else None
        primitives = supplier.primitives(choices, owners, len(ordered))

        states = run.uniforms.states.copy()
        bindings = run.uniforms.bindings.copy()
        states["depth_compare"][governed] = Compare.ALWAYS  # depth is still stored, for what is drawn afterwards
        if len(primitives.supplied.ranges):  # supplied weights do not survive until a deferred shading
            bindings["timing"][bindings["timing"] == Timing.DEFERRED] = Timing.AFTER_TESTS
        run.uniforms = run.uniforms._replace(states=states, bindings=bindings)
        return primitives

    def _in_painting_order(self, run: PassRun, governed: Array, shown: Array) -> Records[Primitive]:
        method, clip = self.choices.visibility, self.choices.clip
        if method == "bsp":
            return visibility.bsp_order(run, governed, shown, self.trees, clip, self.progress)
        listed = assemble_schedule(run, run.schedule[governed[run.schedule[:, 0]]], clip, self.progress)
        if method == "painter":
            return visibility.centroid_order(run, listed)
        return visibility.split_order(run, listed, self.progress) if method == "painter-split" else listed
