"""One pixel's history: the same kernels, given one primitive at a time, with a shader that records."""

import copy

import numpy as np

from ..compiler.arrays import Array
from ..compiler.kernel import address_of
from ..compiler.lanes import LANES
from ..compiler.records import changed
from ..frame.state import SOLID_DASH, Compare, Cull
from ..frame.surface import MAX_LIGHTS, FogMode, Shading
from ..runtime.memory import aligned
from ..runtime.pass_run import PassRun
from ..runtime.pipeline import Pipeline
from ..runtime.workspace import allocate_batch
from ..shading.uniforms import Timing
from ..shading.varyings import EYE, FACTORS, LIT, NORMAL, OUT_COLOR, OWN, UV, WEIGHTS, row_bits
from ..stages.layout import BLOCK, TILE, Bins, Primitives, Shape, Target
from .capture import Capture
from .events import Event, LightTerms
from .recording import SEEN_FOG, SEEN_LIGHTS, SEEN_NORMAL, SEEN_UV, recording_shader
from .spaces import add_spaces


class Recorder(Pipeline):
    """A pipeline that draws only pixel (x, y), with y up, and lists what happens to each primitive there."""

    def __init__(self, x: int, y: int, inner: Pipeline = Pipeline(), *, allows_endless_loops: bool = False) -> None:
        self.x, self.y, self.inner, self._allows_endless_loops = x, y, inner, allows_endless_loops
        self.events: list[Event] = []
        self.captures: list[Capture | None] = []  # for each event: all that its own shaders were given, if it has any

    def run(self, run: PassRun) -> None:
        left, bottom, right, top = run.setup.scissor
        if run.render_pass.depth_layer is not None:
            self.inner.run(run)
        elif left <= self.x <= right and bottom <= self.y <= top:
            pixel_run = _PixelRun(run, self.x, self.y)
            self.events += (events := pixel_run.events(self.inner))
            self.captures += [pixel_run.captures.get(id(event)) for event in events]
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
        self.scratch = Target._make(
            [*(aligned(buffer.shape, buffer.dtype) for buffer in run.target[:3]), run.target.cleared]
        )
        self.recorded = allocate_batch()
        self.captures: dict[int, Capture] = {}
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
                event.rejected_by = self._rejection(event, primitives, index)
                self._draw(run, primitives, [index])
                events.append(self._finished(event))
        return events + [self._as_culled(event) for event in culled]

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

    def _covers(self, primitives: Primitives, index: int, patterned: bool) -> bool:
        """Draw the primitive aside, with every test off."""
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
        self.scratch.depth[self.at] = -1
        self._draw(aside, primitives, [index])
        return bool(self.scratch.depth[self.at] >= 0)

    def _stored(self) -> tuple[float, int, list[int]]:
        color, depth, stencil = (buffer[self.at : self.at + 1] for buffer in self.run.target[:3])
        return (
            float(depth[0] / self.run.setup.depth_steps),
            int(stencil[0]),
            color.view(np.uint8)[:3].tolist(),
        )

    def _look(self, primitives: Primitives, index: int) -> Event | None:
        if not self._covers(primitives, index, patterned=False):
            return None
        primitive = primitives.records[index]
        render_pass = self.run.render_pass
        draw = render_pass.draws[primitive.draw]
        seen = self.recorded.blocks[0].varyings[:OWN, self.lane].astype(float)
        depth_before, stencil_before, color_before = self._stored()
        event = Event(
            render_pass=render_pass.name,
            draw=int(primitive.draw),
            name=draw.name,
            primitive=int(primitive.source),
            shape=Shape(primitive.shape).name.lower(),
            facing="back" if primitive.back else "front",
            corners=np.column_stack([primitive.x, primitive.y])[: 3 - primitive.shape].tolist(),
            weights=seen[WEIGHTS:][: draw.mesh.corners].tolist(),
            depth=float(self.scratch.depth[self.at] / self.run.setup.depth_steps),
            depth_before=depth_before,
            stencil_before=stencil_before,
            color_before=color_before,
        )
        add_spaces(event, self.run, primitive)
        if own := self.run.own_draws.get(event.draw):
            self.captures[id(event)] = capture = Capture.of(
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

    def _rejection(self, event: Event, primitives: Primitives, index: int) -> str | None:
        """The first test that fails, in OpenGL's order."""
        draw = self.run.render_pass.draws[event.draw]
        surface, stencil = draw.surface, draw.state.stencil
        if (surface.stippled or surface.dash != SOLID_DASH) and not self._covers(primitives, index, patterned=True):
            return "stipple"
        if (capture := self.captures.get(id(event))) and capture.is_discarded:
            return "discard"
        if event.color and not _passes(
            surface.alpha_compare, event.color[3], float(np.float32(surface.alpha_reference))
        ):
            return "alpha test"
        if stencil.enabled and not _passes(stencil.compare, stencil.reference, event.stencil_before):
            return "stencil test"
        depth_compare = Compare(self.run.uniforms.states[event.draw].depth_compare)
        return None if _passes(depth_compare, event.depth, event.depth_before) else "depth test"

    def _finished(self, event: Event) -> Event:
        _, event.stencil_after, event.color_after = self._stored()
        return event

    def _as_culled(self, event: Event) -> Event:
        event.rejected_by = "culling"
        event.depth_before, event.stencil_before, event.color_before = self._stored()
        return self._finished(event)
