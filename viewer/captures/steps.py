"""Turns each of a capture's commands into the executors' commands, or says why that cannot be done."""

import dataclasses
import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cpu_pipeline.commands import (
    Attribute,
    Buffer,
    BufferRange,
    BufferUpload,
    Clears,
    Command,
    CommandError,
    Conversion,
    DrawCall,
    Framebuffer,
    GenerateMips,
    Geometry,
    RenderPass,
    Sampler,
    State,
    Topology,
    Upload,
)
from cpu_pipeline.commands.geometry import FLOATS, Constant
from cpu_pipeline.commands.limits import require
from cpu_pipeline.commands.passes import Area
from cpu_pipeline.commands.rules import WindowHabits
from cpu_pipeline.commands.state import ALL_CHANNELS
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.program import Program

from . import tables as rows
from .copies import copy_commands
from .frame import CapturedFrame
from .painting import masked_clear, masked_stencil_clear
from .programs import CapturedPrograms, UniformReader
from .quads import with_other_cut
from .states import Toggles, sampler_of, state_of

# Given a command's index, its program and its uniforms' words, it may change those words.
UniformEdits = Callable[[int, Program, Array], None]


class Step(NamedTuple):
    """What one captured command comes to."""

    uploads: tuple[Command, ...]  # they come first, and count even if the rest cannot be done
    commands: tuple[Command, ...]
    lack: str = ""  # what we cannot do of it

    @property
    def draw(self) -> RenderPass | None:
        """For a draw, the pass that holds it."""
        last = self.commands[-1] if self.commands else None
        return last if isinstance(last, RenderPass) and last.draws else None


def title_of(index: int, command: rows.AnyCommand) -> str:
    """Name a command as a pixel's history does. Users count commands from 1."""
    return f"command {index + 1} at {command.place}"


class StepMaker:
    """It goes through the commands once, in order. What several draws have in common is made only once."""

    def __init__(
        self, frame: CapturedFrame, programs: CapturedPrograms, toggles: Toggles, edit: UniformEdits, as_window: bool
    ) -> None:
        self._frame, self._tables, self._programs = frame, frame.tables, programs.programs
        self._toggles, self._edit = toggles, edit
        self._habits = WindowHabits(**frame.tables.window.model_dump()) if as_window else WindowHabits()
        self._buffers = list(frame.buffers)  # each as it is at the present command
        self._contents: dict[int, Array] = {}  # of those that uploads have changed a part of
        self._versions = [0] * len(frame.buffers)
        self._fed: set[int] = set()  # the buffers that transform feedback has written
        self._geometries: dict[object, Geometry] = {}
        self._framebuffer = functools.cache(self._new_framebuffer)
        self._state = functools.cache(self._new_state)
        self._sampler = functools.cache(self._new_sampler)
        self._readers: dict[int, UniformReader] = {}  # by program

    def steps(self) -> list[Step]:
        return [self._step(index, command) for index, command in enumerate(self._tables.commands)]

    def _step(self, index: int, command: rows.AnyCommand) -> Step:
        uploads: tuple[Command, ...] = ()
        try:
            uploads = tuple(upload for change in command.changes for upload in self._uploads(change))
            return Step(uploads, () if command.error else tuple(self._commands(index, command)))
        except CommandError as error:
            return Step(uploads, (), str(error))

    def _uploads(self, change: rows.NewBytes | rows.NewTexels) -> Iterator[Command]:
        if isinstance(change, rows.NewTexels):
            image = self._frame.image(change.image)
            texels = self._frame.texels_at(change.texels, image.format, change.size[::-1])
            yield Upload(image, texels, change.level, change.origin)
            return
        index, content = change.buffer, self._frame.bytes_at(change.content)
        self._versions[index] += 1
        is_shown_as_image = any(each.buffer == index for each in self._tables.images)
        if len(content) == self._buffers[index].size and not is_shown_as_image:
            self._buffers[index] = Buffer(content)  # which, unlike an upload, does not part the draws of a pass
            self._contents.pop(index, None)
            self._fed.discard(index)
            return
        if index not in self._contents:
            self._contents[index] = self._buffers[index].content.copy()
        self._contents[index][change.offset :][: len(content)] = content
        yield BufferUpload(self._buffers[index], content, change.offset)

    def _commands(self, index: int, command: rows.AnyCommand) -> Iterator[Command]:
        frame, name = self._frame, title_of(index, command)
        match command:
            case rows.DrawRow():
                yield self._draw(index, command)
            case rows.ClearRow():
                yield from self._clear(command, name)
            case rows.CopyRow():
                for source, target in command.copies:
                    yield from copy_commands(command, frame.slice_of(source), frame.slice_of(target), name)
            case rows.MipsRow():
                yield GenerateMips(frame.image(command.image), command.base_level)
            case rows.UnsupportedRow():
                raise CommandError(command.what)

    def _new_framebuffer(self, index: int) -> Framebuffer:
        """A draw that only feeds back may have no image, and gets one of a single texel."""
        row, frame = self._tables.targets[index], self._frame
        parts = [each for each in (*row.colors, row.depth) if each]
        if not parts:
            return Framebuffer((frame.spare,))
        is_window = self._tables.images[parts[0].image].owner == "window"
        return Framebuffer(
            tuple(frame.slice_of(each) if each else None for each in row.colors),
            frame.slice_of(row.depth) if row.depth else None,
            encodes_srgb=row.encodes_srgb,
            habits=self._habits if is_window else WindowHabits(),
        )

    def _new_state(self, index: int, has_depth: bool, has_stencil: bool) -> State:
        return state_of(self._tables.states[index], self._toggles, has_depth=has_depth, has_stencil=has_stencil)

    def _new_sampler(self, index: int, is_shadow: bool) -> Sampler:
        row = self._tables.samplers[index]
        return sampler_of(row, None if row.image is None else self._frame.image(row.image), is_shadow=is_shadow)

    def _clear(self, row: rows.ClearRow, name: str) -> Iterator[Command]:
        framebuffer = self._framebuffer(row.target)
        area = _area_in(framebuffer, row.scissor)
        colors = []
        for part, color, channels in zip(framebuffer.colors, row.colors, row.channels, strict=False):
            present = 2**part.image.format.channels - 1 if part else ALL_CHANNELS
            colors.append(color if part and channels & present == present else None)
            if part and color and channels & present not in (0, present):
                for layer in range(part.image.layers_of(part.level)) if part.layer is None else [part.layer]:
                    one = dataclasses.replace(part, layer=layer)
                    yield masked_clear(one, color, channels, area, framebuffer.encodes_srgb, name)
        stencil = row.stencil if framebuffer.has_stencil and row.stencil_mask else None
        if framebuffer.depth_stencil and stencil is not None and row.stencil_mask != 0xFF:
            yield masked_stencil_clear(framebuffer.depth_stencil, stencil, row.stencil_mask, area, name)
            stencil = None
        depth = None if row.depth is None or not framebuffer.depth_stencil else min(max(row.depth, 0.0), 1.0)
        yield RenderPass(framebuffer, clears=Clears(tuple(colors), depth, stencil), viewport=area)

    def _draw(self, index: int, row: rows.DrawRow) -> RenderPass:
        captured, framebuffer = self._programs[row.program], self._framebuffer(row.target)
        if not (program := captured.program):
            raise CommandError(captured.lack)
        if row.program not in self._readers:
            self._readers[row.program] = UniformReader(captured.row, program)
        words = self._readers[row.program].words(self._frame.bytes_at(row.uniforms))
        self._edit(index, program, words)
        kinds, state = program.sampler_types, self._tables.states[row.state]
        draw = DrawCall(
            program,
            self._geometry(row, program),
            self._state(row.state, framebuffer.depth_stencil is not None, framebuffer.has_stencil),
            words,
            {name: self._range(each) for name, each in row.blocks.items() if each},
            {name: self._sampler(each, kinds[name].is_shadow) for name, each in row.samplers.items() if name in kinds},
            tuple(self._range(each) for each in row.feedback if each),
            title_of(index, row),
        )
        self._fed.update(each.buffer for each in row.feedback if each)
        viewport = _area_in(framebuffer, state.viewport)
        return RenderPass(framebuffer, (draw,), viewport=viewport, depth_range=state.depth_range)

    def _range(self, row: rows.RangeRow) -> BufferRange:
        buffer = self._buffers[row.buffer]
        return BufferRange(buffer, row.offset, row.length and min(row.length, buffer.size - row.offset))

    def _geometry(self, draw: rows.DrawRow, program: Program) -> Geometry:
        row = self._tables.vertices[draw.vertices]
        read = [each.buffer for each in row.attributes.values() if isinstance(each, rows.AttributeRow)]
        version = row.indices and self._versions[row.indices.buffer]
        key = draw.vertices, draw.topology, draw.program, version, *(self._buffers[each] for each in read)
        if key not in self._geometries:
            names = [each.name for each in program.inputs if each.name in row.attributes]
            self._geometries[key] = geometry = Geometry(
                {name: self._attribute(row.attributes[name]) for name in names},
                Topology[draw.topology.upper()],
                row.count,
                row.first,
                self._indices(row.indices, row.count) if row.indices else None,
                row.indices.restart if row.indices else None,
                row.instances,
            )
            if row.other_cut and row.indices:
                other = dataclasses.replace(geometry, indices=self._indices(row.other_cut, row.count))
                self._geometries[key] = with_other_cut(geometry, other)
        return self._geometries[key]

    def _indices(self, row: rows.IndicesRow, count: int) -> Array:
        require(row.buffer not in self._fed, "indices that come from transform feedback")
        content, size = self._contents.get(row.buffer, self._buffers[row.buffer].content), count * int(row.number[1])
        require(
            row.offset + size <= len(content), f"a draw reads {count:,} indices, which is more than their buffer has"
        )
        indices = content[row.offset : row.offset + size]
        return np.require(indices.view(row.number), requirements="O" if row.buffer in self._contents else "A")

    def _attribute(self, row: rows.AttributeRow | rows.ConstantRow) -> Attribute | Constant:
        if isinstance(row, rows.ConstantRow):
            return row.constant
        conversion = Conversion.TO_FLOAT if row.number in FLOATS else Conversion[row.conversion.upper()]
        buffer = self._buffers[row.buffer]
        return Attribute(
            buffer, row.components, row.number, row.offset, row.stride, conversion, row.divisor, row.is_bgra
        )


def _area_in(framebuffer: Framebuffer, area: Area | None) -> Area | None:
    return None if area == (0, 0, *framebuffer.size) else area
