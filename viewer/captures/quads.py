"""OpenGL 1 has quads, and leaves it to the driver along which diagonal it cuts each into two triangles."""

import dataclasses
from dataclasses import dataclass

from cpu_pipeline.commands import Command, CommandList, DrawCall, Geometry, RenderPass


@dataclass(frozen=True, eq=False)
class CutQuads(Geometry):
    other_cut: Geometry | None = None


def with_other_cut(geometry: Geometry, other: Geometry) -> CutQuads:
    fields = {each.name: getattr(geometry, each.name) for each in dataclasses.fields(geometry)}
    return CutQuads(**fields, other_cut=other)


def recut(commands: CommandList) -> CommandList | None:
    """Give the commands with every quad cut the other way, unless they have no quads."""
    if not any(isinstance(draw.geometry, CutQuads) for each in commands.passes for draw in each.draws):
        return None
    return dataclasses.replace(commands, commands=tuple(map(_recut_command, commands.commands)))


def _recut_command(command: Command) -> Command:
    if not isinstance(command, RenderPass):
        return command
    return dataclasses.replace(command, draws=tuple(map(_recut_draw, command.draws)))


def _recut_draw(draw: DrawCall) -> DrawCall:
    if isinstance(draw.geometry, CutQuads) and draw.geometry.other_cut:
        return dataclasses.replace(draw, geometry=draw.geometry.other_cut)
    return draw
