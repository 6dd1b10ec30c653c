"""One pixel's history: the same kernels, given one primitive at a time, with a shader that records."""

import copy

import numpy as np

from ..classic.shaders.uniforms import Timing
from ..classic.shaders.varyings import EYE, FACTORS, LIT, NORMAL, OUT_COLOR, OWN, UV, WEIGHTS, row_bits
from ..classic.surface import MAX_LIGHTS, FogMode, Shading
from ..commands.state import SOLID_DASH, Compare, Cull
from ..compiler.arrays import Array
from ..compiler.kernel import address_of
from ..compiler.lanes import LANES
from ..compiler.records import changed
from ..runtime.memory import aligned
from ..runtime.pass_run import PassRun
from ..runtime.pipeline import Pipeline
from ..runtime.workspace import allocate_batch
from ..stages.layout import BLOCK, TILE, Bins, Primitives, Shape, Target
from .events import Event, LightTerms, Sample
from .recording import SEEN_FOG, SEEN_LIGHTS, SEEN_NORMAL, SEEN_UV, recording_shader
from .shader_inputs import ShaderInputs
from .spaces import add_spaces


class Recorder(Pipeline):
    """A pipeline that draws only pixel (x, y), with y up, and lists what happens to each primitive there."""

    def __init__(self, x: int, y: int, inner: Pipeline = Pipeline(), *, allows_endless_loops: bool = False) -> None:
        self.x, self.y, self.inner, self._allows_endless_loops = x, y, inner, allows_endless_loops
        self.events: list[Event] = []
        self.captures: list[
            ShaderInputs | None
        ] = []  # for each event: all that its own shaders were given, if it has any
        self.samples: list[Sample] = []

    def run(self, run: PassRun) -> None:
        left, bottom, right, top = run.setup.scissor
        if run.render_pass.depth_layer is not None:
            self.inner.run(run)
        elif left <= self.x <= right and bottom <= self.y <= top:
            pixel_run = _PixelRun(run, self.x, self.y)
            self.events += (events := pixel_run.events(self.inner))
            self.captures += [pixel_run.captures.get(id(event)) for event in events]
            if run.render_pass.draws_picture:
                self.samples = pixel_run.samples(events, len(self.events) - len(events), self.samples)
        for own in run.own_draws.values() if self._allows_endless_loops else ():
            own.forget_endless_loop()


def _passes(compare: Compare, value: float, reference: float) -> bool:
    return bool(
        compare & (Compare.LESS if value < reference else Compare.EQUAL if value == reference else Compare.GREATER)
    )


class _PixelRun:
    def __init__(self, run: PassRun, x: int, y: int) -> None:
        self.run, self.x, self.y = run, x, y
        setup, bindings = run.setup, run.uniforms.bindings
        self.tile = y // TILE * int(setup.tiles_x) + x // TILE
        self.lane = y % BLOCK * BLOCK + x % BLOCK
        self.at = (y // BLOCK * int(setup.blocks_x) + x // BLOCK) * LANES + self.lane
        self.places = (self.at + int(setup.plane) * np.arange(setup.samples)).tolist()  # of each sample
        self.scratch = Target._make(
            [*(aligned(buffer.shape, buffer.dtype) for buffer in run.target[:3]), run.target.cleared]
        )
        self.recorded = allocate_batch()
        self.captures: dict[int, ShaderInputs] = {}
        self._depths: dict[int, float] = {}  # of the last primitive that was looked at, by sample
        # Also interpolate what the picture can do without.
        factors = row_bits(FACTORS, 2 * len(run.uniforms.lights))
        shown = row_bits(UV, 2) | row_bits(EYE, 3) | row_bits(NORMAL, 3)
        rows = bindings["varyings"] | shown | factors * (bindings["varyings"] >> LIT & 1)
        run.uniforms = run.uniforms._replace(bindings=changed(bindings, varyings=rows))

    def events(self, inner: Pipeline) -> list[Event]:
        run = self.run
        unculled = copy.copy(run)
        unculled.uniforms = run.uniforms._replace(states=changed(run.uniforms.states, cull=Cull.NONE))
        every = Pipeline().primitives(unculled)
        near = every.records[self._near(every)]
        sides = np.where(near["back"], Cull.BACK, Cull.FRONT) * (run.uniforms.bindings["corners"][near["draw"]] == 3)
        dropped = Primitives.from_list(near[run.uniforms.states["cull"][near["draw"]] & sides != 0])
        run.vertices = unculled.vertices
        self._draw(run, dropped, [])  # clears the tile
        run.uniforms = run.uniforms._replace(setup=changed(run.uniforms.setup, clears=0))
        culled = [event for index in self._near(dropped) if (event := self._look(dropped, index))]

        primitives, events = inner.primitives(run), []
        for index in self._near(primitives):
            if event := self._look(primitives, index):
                while culled and (culled[0].draw, culled[0].primitive) < (event.draw, event.primitive):
                    events.append(self._as_culled(culled.pop(0)))
                self._judge(event, primitives, index)
                self._draw(run, primitives, [index])
                events.append(self._finished(event))
        return events + [self._as_culled(event) for event in culled]

    def samples(self, events: list[Event], first: int, earlier: list[Sample]) -> list[Sample]:
        """List the samples after this pass, whose events are numbered from `first` on."""
        owners = {sample: each.event for sample, each in enumerate(earlier) if self.run.render_pass.clear_color is None}
        for index, event in enumerate(events, start=first):
            owners |= {sample: index for sample, rejection in event.samples.items() if event.color and not rejection}
        positions = self.run.setup.sample_offsets + np.array([self.x, self.y]) + 0.5
        return [
            Sample(positions[sample].tolist(), self._color(place), *self._stored(sample), owners.get(sample))
            for sample, place in enumerate(self.places)
        ]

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
        """Draw the primitive aside, with every test off. Gives its depth at each sample that it covers."""
        uniforms, aside = self.run.uniforms, copy.copy(self.run)
        states = changed(uniforms.states, depth_compare=Compare.ALWAYS, depth_write=True)
        states["stencil"]["enabled"] = False
        surfaces = uniforms.surfaces if patterned else changed(uniforms.surfaces, stippled=False, dash=SOLID_DASH)
        aside.target, aside.batches = self.scratch, [self.recorded]
        aside.uniforms = uniforms._replace(
            bindings=changed(
                uniforms.bindings,
                timing=Timing.AFTER_TESTS,
                fragment_shader=np.where(
                    uniforms.bindings["own"]["rows"], uniforms.bindings["fragment_shader"], address_of(recording_shader)
                ),
                wants_weights=True,
            ),
            states=states,
            surfaces=surfaces,
        )
        self.scratch.depth[self.places] = -1
        self._draw(aside, primitives, [index])
        depths = self.scratch.depth[self.places] / self.run.setup.depth_steps
        return {sample: depth for sample, depth in enumerate(depths.tolist()) if depth >= 0}

    def _stored(self, sample: int) -> tuple[float, int]:
        target, place = self.run.target, self.places[sample]
        return float(target.depth[place] / self.run.setup.depth_steps), int(target.stencil[place])

    def _color(self, place: int | None = None) -> list[int]:
        """Read one sample's colour, or else the pixel's."""
        setup = self.run.setup
        place = self.at + int(setup.resolves * setup.samples * setup.plane) if place is None else place
        return list(self.run.target.color[place : place + 1].view(np.uint8)[:3].tolist())

    def _look(self, primitives: Primitives, index: int) -> Event | None:
        if not (depths := self._covers(primitives, index, patterned=False)):
            return None
        primitive = primitives.records[index]
        render_pass = self.run.render_pass
        draw = render_pass.draws[primitive.draw]
        seen = self.recorded.blocks[0].varyings[:OWN, self.lane].astype(float)
        depth_before, stencil_before = self._stored(min(depths))
        setup, is_exact = self.run.setup, self.run.uniforms.states[primitive.draw].exact_lines
        shift = setup.rules.sampled_line_shift * (primitive.shape == Shape.LINE and setup.samples > 1 and not is_exact)
        event = Event(
            render_pass=render_pass.name,
            draw=int(primitive.draw),
            name=draw.name,
            primitive=int(primitive.source),
            shape=Shape(primitive.shape).name.lower(),
            facing="back" if primitive.back else "front",
            corners=(np.column_stack([primitive.x, primitive.y])[: 3 - primitive.shape] + shift).tolist(),
            weights=seen[WEIGHTS:][: draw.mesh.corners].tolist(),
            depth=depths[min(depths)],
            depth_before=depth_before,
            stencil_before=stencil_before,
            color_before=self._color(),
            samples=dict.fromkeys(depths),
        )
        self._depths = depths
        add_spaces(event, self.run, primitive)
        if own := self.run.own_draws.get(event.draw):
            self.captures[id(event)] = capture = ShaderInputs.of(
                own, self.run, primitive, self.recorded.blocks[0], self.lane
            )
            capture.describe(event, float(self.run.setup.depth_steps))
        if draw.state.color_write or draw.surface.alpha_compare != Compare.ALWAYS:
            self._add_shading(event, seen)
        return event

    def _add_shading(self, event: Event, seen: Array) -> None:
        render_pass = self.run.render_pass
        draw = render_pass.draws[event.draw]
        material, blend = draw.surface.material, draw.state.blend
        event.color = seen[OUT_COLOR:][:4].tolist()
        if blend.enabled:
            names = (mode.name.lower().replace("_", "-") for mode in (blend.equation, blend.source, blend.destination))
            event.blend = "{}({}, {})".format(*names)
        if draw.surface.own:
            return
        if draw.mesh.normals is not None and render_pass.draws_picture:
            event.normal = seen[SEEN_NORMAL:][:3].tolist()
        if draw.mesh.uvs is not None or draw.surface.base.texture:
            event.uv = seen[SEEN_UV:][:2].tolist()
        if render_pass.lighting.fog.mode != FogMode.OFF:
            event.fog = float(seen[SEEN_FOG])
        if draw.surface.shading not in (Shading.UNLIT, Shading.NORMALS):
            for light, (diffuse, specular, share) in zip(
                render_pass.lights, seen[SEEN_LIGHTS:][: 3 * MAX_LIGHTS].reshape(-1, 3), strict=False
            ):
                terms = np.multiply(light.color, (material.diffuse, material.specular)) * [[diffuse], [specular]]
                event.lights.append(LightTerms(terms[0].tolist(), terms[1].tolist(), float(share)))

    def _judge(self, event: Event, primitives: Primitives, index: int) -> None:
        """Find the first test that fails, in OpenGL's order. A fragment passes if any of its samples does."""
        for_all = self._rejection_of_pixel(event, primitives, index)
        own = self.run.render_pass.draws[event.draw].surface.own
        for sample, depth in self._depths.items():
            depth = event.depth if own and own.program.writes_depth else depth
            event.samples[sample] = for_all or self._rejection_of_sample(event, sample, depth)
        event.rejected_by = event.samples[min(event.samples)] if all(event.samples.values()) else None

    def _rejection_of_pixel(self, event: Event, primitives: Primitives, index: int) -> str | None:
        surface = self.run.render_pass.draws[event.draw].surface
        if (surface.stippled or surface.dash != SOLID_DASH) and not self._covers(primitives, index, patterned=True):
            return "stipple"
        if (capture := self.captures.get(id(event))) and capture.is_discarded:
            return "discard"
        reference = float(np.float32(surface.alpha_reference))
        return "alpha test" if event.color and not _passes(surface.alpha_compare, event.color[3], reference) else None

    def _rejection_of_sample(self, event: Event, sample: int, depth: float) -> str | None:
        stencil, (stored_depth, count) = self.run.render_pass.draws[event.draw].state.stencil, self._stored(sample)
        if stencil.enabled and not _passes(stencil.compare, stencil.reference, count):
            return "stencil test"
        depth_compare = Compare(self.run.uniforms.states[event.draw].depth_compare)
        return None if _passes(depth_compare, depth, stored_depth) else "depth test"

    def _finished(self, event: Event) -> Event:
        event.stencil_after, event.color_after = self._stored(min(event.samples))[1], self._color()
        return event

    def _as_culled(self, event: Event) -> Event:
        event.rejected_by, event.samples = "culling", dict.fromkeys(event.samples, "culling")
        (event.depth_before, event.stencil_before), event.color_before = self._stored(min(event.samples)), self._color()
        return self._finished(event)
