"""The ray tracer, in the place of all the stages that follow the vertex shader."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..cache import Cache
from ..classic.frame import Pass, geometry_of
from ..classic.on_cpu import change_uniforms, uniforms_in
from ..classic.shaders.uniforms import Images
from ..classic.shaders.varyings import EYE, FACTORS, LIT, NORMAL, row_bits
from ..classic.surface import MAX_LIGHTS, Light, Lighting, Shading, Shadow, Surface
from ..classic.to_commands import classic_pass
from ..commands.limits import CommandError
from ..commands.srgb import to_display
from ..compiler.arrays import Array
from ..compiler.lanes import LANES
from ..compiler.records import Records, changed, empty_records, to_records
from ..runtime.allocation import aligned, aligned_records
from ..runtime.pass_run import PassRun
from ..runtime.pipeline import Pipeline
from ..runtime.threads import share
from ..stages.layout import BLOCK, Primitive
from ..stages.sequence import run_vertex_stage
from ..stages.shaders import Block
from ..swap.choices import Progress
from . import sampling
from .cast import build_structure, new_stack
from .layout import TESTS, Logged, Pending, RayKind, Tracing, Traits, View
from .whitted import trace_samples
from .world import Structure, World, build_world, centre_of

BATCH_SECONDS = 0.05  # between reports of progress
MOST_LOGGED = 2000
LEAST_W = 1e-16  # rounding puts the far plane at infinity when the near plane is very near


@dataclass(frozen=True)
class Options:
    deepest: int = 8
    least_weight: float = 0.002
    sampling: str = "centre"  # corners, adaptive or grid
    samples: int = 3  # grid: along each side; adaptive: the number of times that a square may be cut
    contrast: float = 0.06
    structure: str = "bvh"
    show_tests: bool = False
    keeps_local: bool = False  # Whitted's own sum, I = local + ks R + kt T


def heat_of_tests(tests: Array) -> Array:
    """Colour counts of tests: black for none, then blue, red, yellow and white, a step for each factor of 8."""
    stops = np.array([(0, 0, 0), (0.05, 0.1, 0.4), (0.2, 0.4, 0.95), (0.9, 0.2, 0.25), (1, 0.85, 0.2), (1, 1, 1)])
    return np.dstack([np.interp(np.log2(tests + 1) / 3, range(len(stops)), channel) for channel in stops.T])


def _trace_batch(threads: list[Tracing], samples: Array, lanes: Array, out: Array) -> None:
    share(lambda jobs: trace_samples(threads[jobs.thread], samples, lanes, out, jobs), len(threads))


class RayTracer(Pipeline):
    """A pipeline that traces rays in place of rasterising.

    `traits` has one entry for each draw. With a `pixel` (y up), only its centre is traced, into `log`.
    """

    ENTRIES = (run_vertex_stage, trace_samples)

    def __init__(
        self,
        traits: Sequence[Traits],
        options: Options,
        trees: Cache,
        progress: Progress,
        pixel: tuple[int, int] | None = None,
    ) -> None:
        self.traits = to_records(Traits, traits)
        self.options = options
        self.trees = trees
        self.progress = progress
        self.pixel, self.log = pixel, empty_records(Logged, 0)
        self.origins, self.centre = np.empty((0, 2)), np.zeros(3)

    def run(self, run: PassRun) -> None:
        left, bottom, right, top = run.setup.scissor.tolist()
        if self.pixel and not (left <= self.pixel[0] <= right and bottom <= self.pixel[1] <= top):
            return
        classic = classic_pass(run.render_pass)
        if classic is None or classic.draw_list.with_user_shaders:
            raise CommandError("the ray tracer draws only the built-in program")
        threads, options = self._prepare(run, classic), self.options
        width, height, done = right + 1 - left, top + 1 - bottom, 0
        planned = width * height * (options.samples**2 if options.sampling == "grid" else 1)

        def trace(x: Array, y: Array, spacing: float) -> Array:
            nonlocal done
            threads[0].views["spacing"] = spacing
            out = np.empty((len(x), sampling.COLUMNS), np.float32)
            start = 0
            size = 256
            while start < len(x):
                self.progress("Tracing", min(done / planned, 0.99))
                xs = x[start : start + size]
                ys = y[start : start + size]
                began = time.monotonic()
                # A ray takes the lane that the rasteriser would give its pixel, so that textures filter alike.
                lanes = (ys.astype(np.int64) + bottom) % BLOCK * BLOCK + (xs.astype(np.int64) + left) % BLOCK
                given = np.column_stack([xs - width / 2, ys - height / 2]).astype(np.float32), lanes, out[start:]
                _trace_batch(threads[:1] if self.pixel else threads, *given)
                start, done = start + size, done + len(xs)
                size = size * 2 if time.monotonic() - began < BATCH_SECONDS else max(size // 2, 128)
            return out

        if self.pixel:
            trace(np.array([self.pixel[0] - left + 0.5]), np.array([self.pixel[1] - bottom + 0.5]), 1)
            self.log = threads[0].log[: threads[0].counts[-1]]
            return
        if options.sampling in ("centre", "grid"):
            pixels = sampling.by_grid(trace, width, height, options.samples if options.sampling == "grid" else 1)
        else:
            levels = min(options.samples, 4) if options.sampling == "adaptive" else 0
            pixels = sampling.by_corners(trace, width, height, levels, options.contrast)
        self._store(run, classic.projection, pixels, left, bottom)
        counts = np.sum([each.counts for each in threads], axis=0).tolist()
        run.statistics.primitives.update(
            {f"{kind.name.lower()} rays": counts[kind] for kind in RayKind} | {"tests": counts[TESTS]}
        )
        run.statistics.lap("trace")

    def _geometry(self, classic: Pass) -> tuple[World, Structure]:
        draws = classic.draws
        exact = self.traits["is_sphere"][: len(draws)].tolist()

        def built() -> tuple[Array, World, Structure]:
            self.progress("Building the structure", 0)
            world = build_world(draws, exact, centre := centre_of(draws))
            return centre, world, build_structure(world, self.options.structure)

        if not draws:  # a pass that only clears must not push the scene's structure out
            return built()[1:]
        self.centre, world, structure = self.trees.get(
            "rays", (self.options.structure, exact, geometry_of(draws)), built
        )
        self.origins = world.origins
        return world, structure

    def _prepare(self, run: PassRun, classic: Pass) -> list[Tracing]:
        world, structure = self._geometry(classic)
        run.statistics.lap("build")
        traits, lights = self.traits[: len(classic.draws)], to_records(Light, classic.lights)
        surfaces, textures = empty_records(Surface, 0), np.empty(0, np.int64)
        if uniforms := uniforms_in(run):  # a pass that only clears has none
            lit = np.isin(uniforms.surfaces["shading"], (Shading.FLAT, Shading.GOURAUD, Shading.PHONG))
            receives = lit & (traits["receives"] != 0) & (lights["shadow"] == Shadow.TRACED).any()
            surfaces, textures = (
                changed(uniforms.surfaces, receives_shadows=receives, affine=False),
                uniforms.textures.array,
            )
            change_uniforms(run, surfaces=surfaces)
        bindings = changed(run.tables.bindings, wants_weights=False)
        rows = bindings["varyings"][:, 0]
        rows |= (
            row_bits(EYE, 3) | row_bits(NORMAL, 3) | np.where(rows >> LIT & 1, row_bits(FACTORS, 2 * len(lights)), 0)
        )
        run.change(bindings=bindings)
        run.transform()
        views = self._view(run, classic)
        return [
            Tracing(
                tables=run.tables,
                lighting=to_records(Lighting, [classic.lighting]),
                lights=lights,
                surfaces=surfaces,
                transforms=classic.transforms,
                varyings=run.vertices.varyings,
                traits=traits,
                views=views,
                world=world,
                structure=structure,
                stack=new_stack(structure),
                images=Images(textures, np.ones(MAX_LIGHTS, np.float32), 1, np.empty(0, np.int32)),
                pending=empty_records(Pending, 2 * self.options.deepest + 3),
                blocks=aligned_records(Block, 1),
                primitives=empty_records(Primitive, 1),
                counts=aligned((TESTS + 2,), np.int64),
                log=empty_records(Logged, MOST_LOGGED if self.pixel else 0),
            )
            for _ in run.batches
        ]

    def _view(self, run: PassRun, render_pass: Pass) -> Records[View]:
        """Derive the camera's rays from its matrices.

        The rays are the lines that the projection takes to single pixels, so every projection works.
        """
        half_width, half_height, _ = run.setup.scale.tolist()
        to_eye = render_pass.view.copy()
        to_eye[:3, 3] += to_eye[:3, :3] @ self.centre
        from_eye, planes = np.linalg.inv(to_eye), []
        for z in (-1, 1):
            points = np.linalg.inv(render_pass.projection) @ np.array([(1, 0, z, 1), (0, 1, z, 1), (0, 0, z, 1)]).T
            points /= np.maximum(points[3], LEAST_W)
            points[:, :2] = (points[:, :2] - points[:, 2:]) / (half_width, half_height)
            planes.append(points)
        near, far = planes
        view = View(
            origin=(from_eye @ near)[:3],
            span=(from_eye @ (far - near))[:3],
            near=-near[2, 2],
            far=-far[2, 2],
            to_eye=to_eye,
            from_eye=from_eye,
            background=np.array(render_pass.clear_color or (0, 0, 0)),
            deepest=self.options.deepest,
            least_weight=self.options.least_weight,
            keeps_local=self.options.keeps_local,
            spacing=1,
        )
        return to_records(View, [view])

    def _store(self, run: PassRun, projection: Array, pixels: Array, left: int, bottom: int) -> None:
        setup = run.setup
        y, x = np.ogrid[bottom : bottom + pixels.shape[0], left : left + pixels.shape[1]]
        places = (y // BLOCK * int(setup.blocks_x) * LANES + y % BLOCK * BLOCK) + (x // BLOCK * LANES + x % BLOCK)
        levels = np.full((*places.shape, 4), 255, np.uint8)
        colors = to_display(pixels[..., :3]) if setup.is_srgb else pixels[..., :3]
        levels[..., :3] = np.rint((heat_of_tests(pixels[..., 4]) if self.options.show_tests else colors) * 255)
        (scale, offset), (w_scale, w_offset) = projection[2:, 2:].tolist()
        ndc_z = (offset - scale * pixels[..., 3]) / (w_offset - w_scale * pixels[..., 3])
        depth = ndc_z * setup.scale[2] + setup.offset[2]
        run.target.color[places] = levels.view("<i4")[..., 0]
        if len(run.target.stencil):
            run.target.stencil[places] = 0
        for cleared in run.target.cleared:
            cleared[:] = np.nan
        run.target.depth[places] = depth.clip(0, 1) * setup.depth_steps
