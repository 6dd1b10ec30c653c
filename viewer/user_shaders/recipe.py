"""All that decides which program is compiled. This is a plain value, so that holding one needs no compiler."""

from typing import NamedTuple


class Recipe(NamedTuple):
    vertex: str | None = None
    geometry: str | None = None
    fragment: str | None = None
    common: str | None = None
    defines: tuple[tuple[str, str], ...] = ()
    include: tuple[str, ...] = ()  # folders
    channels: tuple[tuple[str, str], ...] = ()  # the types of Shadertoy's samplers, where the scene tells them
    role: str = "objects"  # or: "image" if its alpha is kept, and "cube" if it draws a face of one
