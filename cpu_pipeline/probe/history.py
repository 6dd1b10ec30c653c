"""One pixel's history: the same kernels, given one primitive at a time, with a shader that records."""

import copy

import numpy as np

from ..commands.images import Slice
from ..commands.shown import as_picture
from ..commands.state import Compare, Cull, State
from ..compiler.lanes import LANES
from ..compiler.records import changed
from ..glsl.interface.varyings import CLIP_W
from ..runtime.allocation import aligned
from ..runtime.glsl_shaders import running_glsl
from ..runtime.pass_run import PassRun
from ..runtime.pipeline import Pipeline
from ..runtime.workspace import allocate_batch
from ..stages.bindings import Timing
from ..stages.layout import BLOCK, TILE, Bins, Primitive, Primitives, Shape
from ..stages.shaders import OUT_COLOR, WEIGHTS
from . import classic_terms
from .events import Event, Sample
from .shader_inputs import ShaderInputs
from .spaces import add_spaces


class Recorder(Pipeline):
    """A pipeline that lists what happens to each primitive at pixel (x, y), with y up, of the shown framebuffer.

    It draws no other pixel, unless a later command may read that.
    """

    def __init__(self, x: int, y: int, inner: Pipeline = Pipeline(), *, allows_endless_loops: bool = False) -> None:
        self.x, self.y, self.inner, self._allows_endless_loops = x, y, inner, allows_endless_loops
        self.events: list[Event] = []
        self.shader_inputs: list[ShaderInputs | None] = []  # for each event, if its program is in GLSL
        self.samples: list[Sample] = []

    def run(self, run: PassRun) -> None:
        commands, render_pass = run.commands, run.render_pass
        if glsl := running_glsl(run.running):
            glsl.allows_endless_loops = self._allows_endless_loops
        if commands.is_local(render_pass):
            self._record(run)
            return
        if commands.draws_picture(render_pass):
            before = {image: run.memory.copy_of(image) for image in render_pass.framebuffer.images}
            self._record(copy.copy(run))
            for image, content in before.items():
                run.memory.restore(image, content)
        self.inner.run(run)

    def _record(self, run: PassRun) -> None:
        left, bottom, right, top = run.setup.scissor
        if left <= self.x <= right and bottom <= self.y <= top:
            pixel_run = _PixelRun(run, self.x, self.y)
            self.events += (events := pixel_run.events(self.inner))
            self.shader_inputs += [pixel_run.shader_inputs.get(id(event)) for event in events]
            if run.commands.draws_picture(run.render_pass):
                self.samples = pixel_run.samples(events, len(self.events) - len(events), self.samples)


def _passes(compare: Compare, value: float, reference: float) -> bool:
    if value == reference:
        return bool(compare & Compare.EQUAL)
    return bool(compare & (Compare.LESS if value < reference else Compare.GREATER))


def _blend_in_words(state: State) -> str | None:
    if not state.blend.enabled:
        return None
    modes = (state.blend.equation, state.blend.source, state.blend.destination)
    return "{}({}, {})".format(*(mode.name.lower().replace("_", "-") for mode in modes))


class _PixelRun:
    def __init__(self, run: PassRun, x: int, y: int) -> None:
        self.run, self.x, self.y = run, x, y
        setup = run.setup
        self.tile = y // TILE * int(setup.tiles_x) + x // TILE
        self.lane = y % BLOCK * BLOCK + x % BLOCK
        first_place = (y // BLOCK * int(setup.blocks_x) + x // BLOCK) * LANES + self.lane
        self.places = (first_place + int(setup.plane) * np.arange(setup.samples)).tolist()  # of each sample
        cleared = np.full_like(run.target.cleared[0], np.nan)
        self.scratch = run.target._replace(depth=aligned(run.target.depth.shape, np.float32), cleared=(cleared,) * 4)
        self.recorded = allocate_batch()
        self.shader_inputs: dict[int, ShaderInputs] = {}
        self._depths: dict[int, float] = {}  # of the last primitive that was looked at, by sample
        self._was_discarded = False  # likewise
        classic_terms.interpolate_more(run)

    def events(self, inner: Pipeline) -> list[Event]:
        run = self.run
        dropped = self._dropped_primitives()
        self._draw(run, dropped, [])  # clears the tile
        run.change(setup=changed(run.tables.setup, clears=0))
        unseen = [event for index in self._near(dropped) if (event := self._look(dropped, index))]
        primitives, events = inner.primitives(run), []
        for index in self._near(primitives):
            if event := self._look(primitives, index):
                while unseen and (unseen[0].draw, unseen[0].primitive) < (event.draw, event.primitive):
                    events.append(self._as_dropped(unseen.pop(0)))
                self._judge(event, primitives, index)
                self._draw(run, primitives, [index])
                events.append(self._finished(event))
        return events + [self._as_dropped(event) for event in unseen]

    def samples(self, events: list[Event], first: int, earlier: list[Sample]) -> list[Sample]:
        """List the samples after this pass, whose events are numbered from `first` on."""
        is_cleared = next(iter(self.run.render_pass.clears.colors), None) is not None
        owners = {} if is_cleared else {sample: each.event for sample, each in enumerate(earlier)}
        for index, event in enumerate(events, start=first):
            owners |= {sample: index for sample, rejection in event.samples.items() if event.color and not rejection}
        positions = self.run.setup.sample_offsets + np.array([self.x, self.y]) + 0.5
        return [
            Sample(positions[sample].tolist(), color, *self._stored(sample), owners.get(sample))
            for sample, color in enumerate(self._colors(self.run.render_pass.framebuffer.colors[0]))
        ]

    def _dropped_primitives(self) -> Primitives:
        """Find the primitives at the pixel that never reach the rasteriser, because of culling or the scissor."""
        run, states = self.run, self.run.tables.states
        unhindered = copy.copy(run)
        unhindered.change(states=changed(states, cull=Cull.NONE, scissor=False))
        every = Pipeline().primitives(unhindered)
        run.vertices, near = unhindered.vertices, every.records[self._near(every)]
        reasons = [self._reason_to_drop(int(each.draw), bool(each.back)) for each in near]
        return Primitives.from_list(near[np.array([each is not None for each in reasons], bool)])

    def _reason_to_drop(self, draw: int, is_back: bool) -> str | None:
        state = self.run.render_pass.draws[draw].state
        if self.run.tables.bindings[draw].corners == 3 and state.cull & (Cull.BACK if is_back else Cull.FRONT):
            return "culling"
        left, bottom, right, top = state.scissor_box
        return "scissor test" if state.scissor and not (left <= self.x <= right and bottom <= self.y <= top) else None

    def _near(self, primitives: Primitives) -> list[int]:
        """Find the primitives whose box holds the pixel, and shrink their boxes to it."""
        places, boxes = primitives.valid, primitives.records["box"]
        pixel = (self.x, self.y)
        places = places[((boxes[places, :2] <= pixel) & (boxes[places, 2:] >= pixel)).all(axis=1)]
        boxes[places] = pixel * 2
        return list(places.tolist())

    def _draw(self, run: PassRun, primitives: Primitives, items: list[int]) -> None:
        starts = np.zeros(self.tile + 2, np.int64)
        starts[-1] = len(items)
        run.draw(Bins(primitives, starts, np.array(items, np.int32), np.array([self.tile])))

    def _covers(self, primitives: Primitives, index: int, patterned: bool) -> dict[int, float]:
        """Shade the primitive aside, with every test off. Gives its depth at each sample that it covers."""
        tables, aside = self.run.tables, copy.copy(self.run)
        states = changed(
            tables.states, depth_compare=Compare.ALWAYS, depth_write=True, color_write=False, sample_mask=-1
        )
        states["stencil"]["enabled"] = False
        bindings = changed(tables.bindings, timing=Timing.AFTER_TESTS, wants_weights=True)
        if not patterned:
            bindings["pattern"]["is_used"] = False
        for draw in glsl.draws if (glsl := running_glsl(self.run.running)) else ():
            # A trace shows all of gl_FragCoord, even if the shader reads neither its depth nor its w.
            bindings["wants_facts"][draw] = True
            bindings["varyings"][draw, 0] |= 1 << CLIP_W
        classic_terms.record_terms(self.run, bindings)
        aside.target, aside.batches = self.scratch, [self.recorded]
        aside.change(setup=changed(tables.setup, resolves=False), states=states, bindings=bindings)
        self.scratch.depth[self.places] = -1
        self._draw(aside, primitives, [index])
        depths = self.scratch.depth[self.places] / self.run.setup.depth_steps
        return {sample: depth for sample, depth in enumerate(depths.tolist()) if depth >= 0}

    def _stored(self, sample: int) -> tuple[float, int]:
        target, place = self.run.target, self.places[sample]
        stencil = int(target.stencil[place]) if len(target.stencil) else 0
        return float(target.depth[place] / self.run.setup.depth_steps), stencil

    def _colors(self, part: Slice | None) -> list[list[int]]:
        """Read the colour of each of the pixel's samples, as the bytes of a picture."""
        if part is None:
            return [[0, 0, 0]]
        texels = self.run.memory.stored(part.image).read_samples(part.level, part.layer or 0, self.x, self.y)
        return list(as_picture(texels[None], part.image.format)[0, :, :3].tolist())

    def _color(self) -> list[int]:
        framebuffer = self.run.render_pass.framebuffer
        colors = self._colors(framebuffer.resolve or next(iter(framebuffer.colors), None))
        return list(np.rint(np.mean(colors, axis=0)).astype(int).tolist())

    def _look(self, primitives: Primitives, index: int) -> Event | None:
        if not (depths := self._covers(primitives, index, patterned=False)):
            return None
        run, primitive, block = self.run, primitives.records[index], self.recorded.blocks[0]
        draw, seen = run.render_pass.draws[primitive.draw], block.varyings[:, self.lane]
        depth_before, stencil_before = self._stored(min(depths))
        event = Event(
            render_pass=run.render_pass.name,
            draw=int(primitive.draw),
            name=draw.name,
            primitive=int(primitive.source),
            shape=Shape(primitive.shape).name.lower(),
            facing="back" if primitive.back else "front",
            corners=self._corners(primitive),
            weights=seen[WEIGHTS:][: run.tables.bindings[primitive.draw].corners].tolist(),
            depth=depths[min(depths)],
            depth_before=depth_before,
            stencil_before=stencil_before,
            color_before=self._color(),
            samples=dict.fromkeys(depths),
        )
        self._depths, self._was_discarded = depths, not block.mask >> self.lane & 1
        add_spaces(event, run, primitive)
        if inputs := ShaderInputs.of(run, primitive, block, self.lane):
            self.shader_inputs[id(event)] = inputs
            inputs.describe(event, float(run.setup.depth_steps))
        if draw.state.color_write or classic_terms.tests_alpha(draw):
            event.color, event.blend = seen[OUT_COLOR:][:4].tolist(), _blend_in_words(draw.state)
            classic_terms.add_terms(event, run.render_pass, seen)
        return event

    def _corners(self, primitive: Primitive) -> list[list[float]]:
        setup, corners = self.run.setup, np.column_stack([primitive.x, primitive.y])[: 3 - primitive.shape]
        if (
            primitive.shape == Shape.LINE
            and setup.samples > 1
            and not self.run.tables.states[primitive.draw].exact_lines
        ):
            corners += setup.rules.sampled_line_shift
        return list(corners.tolist())

    def _judge(self, event: Event, primitives: Primitives, index: int) -> None:
        """Find the first test that fails, in OpenGL's order. A fragment passes if any of its samples does."""
        binding, for_all = self.run.tables.bindings[event.draw], None
        if self._was_discarded:
            for_all = "discard" if id(event) in self.shader_inputs else "alpha test"
        if binding.pattern.is_used and not self._covers(primitives, index, patterned=True):
            for_all = "stipple"
        for sample, depth in self._depths.items():
            depth = event.depth if binding.writes_depth else depth
            event.samples[sample] = for_all or self._rejection_of_sample(event, sample, depth)
        event.rejected_by = event.samples[min(event.samples)] if all(event.samples.values()) else None

    def _rejection_of_sample(self, event: Event, sample: int, depth: float) -> str | None:
        state, samples = self.run.tables.states[event.draw], self.run.setup.samples
        is_too_clear = state.alpha_to_coverage and event.color and not event.color[3] > sample / samples
        if samples > 1 and (is_too_clear or not state.sample_mask >> sample & 1):
            return "coverage"
        stored_depth, count = self._stored(sample)
        test = state.stencil.of_back if event.facing == "back" else state.stencil.of_front
        reference = min(max(test.reference, 0), 255) & test.read_mask
        if state.stencil.enabled and not _passes(test.compare, reference, count & test.read_mask):
            return "stencil test"
        return None if _passes(state.depth_compare, depth, stored_depth) else "depth test"

    def _finished(self, event: Event) -> Event:
        event.stencil_after, event.color_after = self._stored(min(event.samples))[1], self._color()
        return event

    def _as_dropped(self, event: Event) -> Event:
        event.rejected_by = self._reason_to_drop(event.draw, event.facing == "back")
        event.samples = dict.fromkeys(event.samples, event.rejected_by)
        (event.depth_before, event.stencil_before), event.color_before = self._stored(min(event.samples)), self._color()
        return self._finished(event)
