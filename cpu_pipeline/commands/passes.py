"""A render pass: draws that share a framebuffer and a viewport."""

import dataclasses
import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..compiler.arrays import Array
from .draws import DrawCall, DrawCalls
from .formats import RGBA8, SRGB8_ALPHA8
from .images import Image, Slice
from .limits import LARGEST_VIEWPORT_REACH, MOST_OUTPUTS, MOST_PRIMITIVES, CommandError, require
from .rules import WindowHabits
from .samplers import Sampler, check_views

FEW_RUNS = 16  # up to here plain Python checks them more quickly than NumPy

Area = tuple[int, int, int, int]  # left, bottom, width, height
Color = tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class Framebuffer:
    """The images that a pass draws into. They all have the same size and the same number of samples."""

    colors: tuple[Slice | None, ...] = ()  # for each of a fragment shader's outputs
    depth_stencil: Slice | None = None
    resolve: Slice | None = None  # it gets the mean of the colour's samples after each pass
    encodes_srgb: bool = True  # otherwise an sRGB image is written and blended as if it were plain bytes
    habits: WindowHabits = WindowHabits()  # if it stands for a program's window; only the CPU can follow them

    def __post_init__(self) -> None:
        require(len(self.colors) <= MOST_OUTPUTS, f"a framebuffer has more than {MOST_OUTPUTS} colours")
        require(self.slices, "a framebuffer needs an image")
        require(len(set(self.slices)) == len(self.slices), "a framebuffer has the same image twice")
        for color in filter(None, self.colors):
            image_format = color.image.format
            require(image_format.is_drawable and not image_format.is_depth, f"{image_format} takes no colours")
        require(not self.depth_stencil or self.depth_stencil.image.format.is_depth, "a depth buffer needs depths")
        shapes = {(each.size, each.image.samples, each.layer is None) for each in self.slices}
        require(len(shapes) == 1, "a framebuffer's images differ in size or in samples, or only some are layered")
        if self.resolve:
            self._check_resolve(self.resolve)

    def _check_resolve(self, resolve: Slice) -> None:
        color = self.plain_color
        require(color and self.samples > 1, "only one multisampled colour of four bytes is resolved by a pass")
        is_fitting = color and (resolve.image.format, resolve.size) == (color.image.format, color.size)
        require(
            is_fitting and resolve.image.samples == 1, "a pass resolves into one sample of the same format and size"
        )
        require(resolve.layer is not None and not self.is_layered, "a layered pass cannot be resolved")

    @cached_property
    def slices(self) -> list[Slice]:
        return [each for each in (*self.colors, self.depth_stencil) if each]

    @cached_property
    def images(self) -> set[Image]:
        return {each.image for each in (*self.slices, self.resolve) if each}

    @cached_property
    def size(self) -> tuple[int, int]:
        return self.slices[0].size

    @cached_property
    def samples(self) -> int:
        return self.slices[0].image.samples

    @cached_property
    def plain_color(self) -> Slice | None:
        """Its colour, if it has only one and that has four bytes. Most framebuffers are so, and are drawn quickest."""
        if len(self.colors) == 1 and self.colors[0] and self.colors[0].image.format in (RGBA8, SRGB8_ALPHA8):
            return self.colors[0]
        return None

    @cached_property
    def layout(self) -> Hashable:
        """A value that is equal for framebuffers which differ only in their size and their content."""
        formats = [each and each.image.format.name for each in (*self.colors, self.depth_stencil)]
        return (*formats, self.samples)

    @cached_property
    def has_colors(self) -> bool:
        return any(self.colors)

    @cached_property
    def has_stencil(self) -> bool:
        return self.depth_stencil is not None and self.depth_stencil.image.format.has_stencil

    @cached_property
    def is_layered(self) -> bool:
        return self.slices[0].layer is None

    @property
    def layer_count(self) -> int:
        return min(each.image.layers_of(each.level) for each in self.slices) if self.is_layered else 1

    def at_layer(self, layer: int) -> "Framebuffer":
        def picked(each: Slice | None) -> Slice | None:
            return each and dataclasses.replace(each, layer=layer)

        colors = tuple(map(picked, self.colors))
        return dataclasses.replace(self, colors=colors, depth_stencil=picked(self.depth_stencil))


class Clears(NamedTuple):
    """The values that a pass begins by filling its viewport with. None keeps what is there."""

    colors: tuple[Color | None, ...] = ()
    depth: float | None = None
    stencil: int | None = None


@dataclass(frozen=True, eq=False)
class RenderPass:
    """The draws can be kept from frame to frame, because all that changes with a camera has a field here."""

    framebuffer: Framebuffer
    draws: tuple[DrawCall, ...] = ()
    clears: Clears = Clears()
    viewport: Area | None = None  # None is the whole framebuffer
    depth_range: tuple[float, float] = (0.0, 1.0)
    samplers: Mapping[str, Sampler] = field(default_factory=dict)  # for the names that a draw itself leaves out
    shared_uniforms: object = None  # those that all its draws have in common, in their program's own form
    uniforms: Mapping[int, Array] = field(default_factory=dict)  # by a draw's index: words in place of its own
    orders: Mapping[int, Array] = field(default_factory=dict)  # likewise: which primitives to draw, in what order
    runs: Array | None = None  # rows of (draw, first primitive, count) that interleave the draws
    content_key: object = None  # if given, the pass is skipped while its images hold what a pass with this key drew
    name: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.draws, DrawCalls):
            object.__setattr__(self, "draws", DrawCalls(self.draws))
        if self.viewport and not _is_in_reach(self.viewport):
            raise CommandError(f"the viewport {self.viewport} has a negative size, or lies too far out")
        if not (0 <= self.depth_range[0] <= 1 and 0 <= self.depth_range[1] <= 1):
            raise CommandError(f"a depth range lies between 0 and 1, unlike {self.depth_range}")
        if len(self.framebuffer.colors) > 1 and self.calls.has_second_source:
            raise CommandError("a blend with a second source has only one colour to draw into")
        self._check_clears()
        self._check_what_is_read()
        if self.orders or self.runs is not None:
            self._check_parts()

    def _check_clears(self) -> None:
        colors, depth, stencil = self.clears
        if len(colors) > len(self.framebuffer.colors):
            raise CommandError("a pass clears more colours than its framebuffer has")
        if math.isnan(depth or 0) or not 0 <= (stencil or 0) <= 255:
            raise CommandError("a pass clears the depth to NaN, or the stencil to more than a byte")

    def _check_what_is_read(self) -> None:
        calls = self.calls
        if self.samplers:
            for program in calls.programs:
                program.check_samplers(self.samplers)
            self._check_samplers(self.samplers.values())
            check_views(self.samplers.values())
            if any(each.image in calls.sampled_images for each in self.samplers.values()):
                for draw in self.draws:
                    check_views({**self.samplers, **draw.samplers}.values())
        if not self.framebuffer.images.isdisjoint(calls.sampled_images):
            self._check_samplers(calls.samplers)
        if calls.buffers_fed:
            shown = {each.image.buffer for each in self.samplers.values() if each.image}
            is_apart = calls.buffers_fed.isdisjoint(calls.buffers_read | shown)
            require(is_apart, "a pass reads a buffer that it also feeds back into: use two passes")

    def _check_samplers(self, samplers: Iterable[Sampler]) -> None:
        """What such a pass would read depends on the order in which a card happens to shade its pixels."""
        framebuffer = self.framebuffer
        for sampler in samplers:
            if sampler.image in framebuffer.images:
                written = [*framebuffer.colors, framebuffer.resolve]
                if self._writes_depth_or_stencil():
                    written.append(framebuffer.depth_stencil)
                levels = {each.level for each in written if each and each.image is sampler.image}
                require(levels.isdisjoint(sampler.levels), "a pass samples an image while it draws into that image")

    def _writes_depth_or_stencil(self) -> bool:
        is_cleared = self.clears.depth is not None or self.clears.stencil is not None
        return is_cleared or any(draw.state.depth_write or draw.state.stencil.enabled for draw in self.draws)

    def _check_parts(self) -> None:
        calls = self.calls
        for index, order in self.orders.items():
            require(0 <= index < len(calls) and index not in calls.uncuttable, "only a plain list can be reordered")
            require(order.ndim == 1 and _is_of_large_integers(order), "an order is one row of 32 or 64-bit integers")
            require(_largest_unsigned(order) < calls[index].geometry.primitive_count, "an order names no primitive")
        if self.runs is None or self.runs.shape == (0, 3):
            return
        require(
            self.runs.ndim == 2 and self.runs.shape[1] == 3 and _is_of_large_integers(self.runs), "a run is 3 integers"
        )
        require(not calls.runs_shaders_early, "a pass with a geometry shader or with feedback cannot have runs")
        if len(self.runs) <= FEW_RUNS:
            self._check_runs_one_by_one(self.runs.tolist())
            return
        require(_largest_unsigned(self.runs) <= MOST_PRIMITIVES, "a run is negative, or too long")
        draws, firsts, counts = self.runs.T
        require(draws.max() < len(calls), "a run names no draw")
        require(counts.sum() <= MOST_PRIMITIVES, "the runs are too long")
        wholes = self._whole_runs[draws, 2]
        require((firsts + counts <= wholes).all(), "a run goes past the end of its draw")
        if calls.uncuttable:
            require(calls.uncuttable.isdisjoint(draws[counts < wholes].tolist()), "only a plain list can be cut")

    def _check_runs_one_by_one(self, runs: list[list[int]]) -> None:
        for index, first, count in runs:
            require(0 <= index < len(self.draws), "a run names no draw")
            whole = len(self.orders[index]) if index in self.orders else self.draws[index].geometry.primitive_count
            require(min(first, count) >= 0 and first + count <= whole, "a run goes past the end of its draw")
            require(count == whole or index not in self.calls.uncuttable, "only a plain list can be cut")

    @property
    def calls(self) -> DrawCalls:
        assert isinstance(self.draws, DrawCalls)
        return self.draws

    @property
    def area(self) -> Area:
        """The viewport, whether or not one was given."""
        return self.viewport or (0, 0, *self.framebuffer.size)

    @property
    def schedule(self) -> Array:
        """The rows of (draw, first primitive, count) in the order of drawing, whether or not `runs` was given."""
        return self._whole_runs if self.runs is None else self.runs

    @property
    def _whole_runs(self) -> Array:
        runs = self.calls.whole_runs
        if self.orders:
            runs = np.array(runs)
            runs[list(self.orders), 2] = [len(order) for order in self.orders.values()]
        return runs

    @property
    def every_sampler(self) -> set[Sampler]:
        return self.calls.samplers | set(self.samplers.values())

    def sampler_of(self, draw: DrawCall, name: str) -> Sampler:
        return draw.samplers.get(name) or self.samplers.get(name) or NO_SAMPLER


NO_SAMPLER = Sampler()


def _is_of_large_integers(numbers: Array) -> bool:
    return numbers.dtype.kind in "iu" and numbers.itemsize >= 4


def _largest_unsigned(numbers: Array) -> int:
    """Read as unsigned, a negative number is larger than any other. An empty array gives -1."""
    return int(numbers.view(f"u{numbers.itemsize}").max()) if numbers.size else -1


def _is_in_reach(area: Area) -> bool:
    left, bottom, width, height = area
    return min(width, height) >= 0 and max(-left, -bottom, left + width, bottom + height) <= LARGEST_VIEWPORT_REACH
