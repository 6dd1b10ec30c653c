"""Matches the ports of two stages: the varyings between them, and the uniforms that they share."""

import difflib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from . import ir
from .errors import MOST_VARYINGS, MOST_WORDS, Place, ShaderError, ShaderWarning
from .lowering.context import Port
from .lowering.library import RULES
from .lowering.precision import NAMED
from .shader import Shader
from .types import Basic, Opaque, leaves, spelled_out

SMOOTH, CENTROID, FLAT = range(3)  # the rows of each kind lie together, in this order
CLIP_W = 0  # the first row of all: the vertex's w, by which the fragment stage undoes the perspective
MOST_SAMPLERS = 16


class Varying(NamedTuple):
    """One number that passes from the vertex to the fragment shader."""

    source: Port | None  # None if it is a built-in one that the vertex shader leaves alone
    target: Port
    word: int
    kind: int

    @property
    def is_linear(self) -> bool:
        """Whether it is interpolated in the window, with no correction for perspective."""
        return "noperspective" in self.target.qualifiers


@dataclass(frozen=True, eq=False)
class Uniform:
    """A uniform, or a part of one, that is neither an array nor a struct."""

    name: str  # as the user writes it
    driver_name: str
    type: Basic | Opaque
    offset: int
    place: Place
    initial: tuple[ir.Value, ...] | None
    block: str
    is_used: bool


@dataclass
class UniformLayout:
    offsets: dict[ir.Variable, int] = field(default_factory=lambda: {RULES: 0})
    uniforms: dict[str, Uniform] = field(default_factory=dict)
    size: int = RULES.size


def loaded_words(shader: Shader) -> set[tuple[ir.Variable, int]]:
    """Find the words of the inputs and the uniforms that a shader may read."""
    ports = {port.variable for port in shader.ports}
    functions = [function for root in (shader.setup, shader.main) for function in ir.functions_reached(root)]
    loads = [each for function in functions for each in ir.walk(function.body) if isinstance(each, ir.Load)]
    indexed = {load.variable for load in loads if load.index}
    return {(load.variable, load.offset) for load in loads} | {
        (variable, word) for variable in indexed & ports for word in range(variable.size)
    }


def varyings_between(vertex: Shader, fragment: Shader) -> list[Varying]:
    """List the varyings that the fragment shader reads, in the order of their rows."""
    outputs, loaded, varyings = vertex.ports_of("out"), loaded_words(fragment), []
    _check_blocks(vertex, fragment)
    _check_legacy_colors(vertex, fragment)
    for name, port in fragment.ports_of("in").items():
        source, shown = outputs.get(name), fragment.dialect.original(name)
        words = [word for word in range(port.type.size) if (port.variable, port.offset + word) in loaded]
        if name.startswith("gl_") and name != "gl_ClipDistance":
            continue
        if source is None and words and not shown.startswith("gl_"):
            close = difflib.get_close_matches(name, [each for each in outputs if not each.startswith("gl_")], n=1)
            hint = f": did you mean '{close[0]}'?" if close else ""
            raise ShaderError(f"the vertex shader has no output '{shown}'{hint}", port.place)
        if source and not shown.startswith("gl_"):
            _check_agreement(source, port)
        kind = FLAT if "flat" in port.qualifiers else CENTROID if "centroid" in port.qualifiers else SMOOTH
        varyings += [
            Varying(source if source and word < source.type.size else None, port, word, kind) for word in words
        ]
        if len(varyings) > MOST_VARYINGS:
            raise ShaderError(f"the varyings have more than the limit of {MOST_VARYINGS} numbers", port.place)
    return sorted(varyings, key=lambda varying: varying.kind)


def _check_agreement(earlier: Port, later: Port) -> None:
    if spelled_out(earlier.type) != spelled_out(later.type):
        raise ShaderError(
            f"'{later.name}' is {later.type.name} here, but {earlier.type.name} in the vertex shader", later.place
        )
    for qualifier in ("flat", "noperspective"):
        if (qualifier in earlier.qualifiers) != (qualifier in later.qualifiers):
            raise ShaderError(f"'{later.name}' has to be {qualifier} in both shaders, or in neither", later.place)


def _check_blocks(vertex: Shader, fragment: Shader) -> None:
    """An interface block has to have the same members, in the same order, in both stages."""

    def members(shader: Shader, role: str) -> dict[str, list[Port]]:
        blocks = defaultdict(list)
        for port in shader.ports_of(role).values():
            blocks[port.block.partition("[")[0]].append(port)
        return {name: ports for name, ports in blocks.items() if name and not name.startswith("gl_")}

    for earlier, later in (
        (members(vertex, "out"), members(fragment, "in")),
        (members(vertex, "uniform"), members(fragment, "uniform")),
    ):
        for name in earlier.keys() & later.keys():
            if [port.name for port in earlier[name]] != [port.name for port in later[name]]:
                raise ShaderError(f"the block {name} has other members in the vertex shader", later[name][0].place)
            for pair in zip(earlier[name], later[name], strict=True):
                _check_agreement(*pair)


def _check_legacy_colors(vertex: Shader, fragment: Shader) -> None:
    """gl_Color comes from gl_FrontColor or gl_BackColor, so all three have to be interpolated in one way."""
    for name in ("Color", "SecondaryColor"):
        sides = [vertex.ports_of("out").get(f"rt_{side}{name}") for side in ("", "Back")]
        ports = [port for port in sides if port and port.variable in vertex.written]
        ports += [
            port for port in [fragment.ports_of("in").get(f"rt_{name}")] if port and port.variable in fragment.used
        ]
        if len({frozenset(port.qualifiers.keys() & {"flat", "smooth", "noperspective"}) for port in ports}) > 1:
            place = max(ports, key=lambda port: port.place.file.is_users).place
            raise ShaderError(f"gl_{name}, gl_Front{name} and gl_Back{name} need the same qualifier", place)


def link_warnings(vertex: Shader, fragment: Shader) -> Iterator[ShaderWarning]:
    """Find what a strict linker refuses in two stages that the user has written."""
    if not (vertex.source.file.is_users and fragment.source.file.is_users):
        return
    versions = vertex.dialect.version, fragment.dialect.version
    if None not in versions and versions[0] != versions[1] and (vertex.dialect.is_es or fragment.dialect.is_es):
        message = "strict compilers refuse to link GLSL {} with GLSL {}".format(*versions)
        yield ShaderWarning(message, Place(fragment.source.file, 1, 1))
    if not all(each.dialect.is_es or each.dialect.version is None for each in (vertex, fragment)):
        return
    words = {precision: word for word, precision in NAMED.items()}
    for name, port in fragment.ports_of("uniform").items():
        other = vertex.ports_of("uniform").get(name)
        if other and port.precision and other.precision and port.precision != other.precision:
            yield ShaderWarning(
                f"the uniform '{fragment.dialect.original(name)}' is {words[port.precision]} here, but "
                f"{words[other.precision]} in the vertex shader, which GLSL ES refuses to link: give it one precision",
                port.place,
            )


def uniform_layout(*shaders: Shader) -> UniformLayout:
    """Give each uniform its words. One that both stages declare has the same ones in both."""
    layout = UniformLayout()
    known: dict[str, Port] = {}
    loaded = set().union(*map(loaded_words, shaders))
    ports = [(shader, port) for shader in shaders for port in shader.ports_of("uniform").values()]
    for _, port in ports:
        if (earlier := known.setdefault(port.name, port)) is not port:
            _check_agreement(earlier, port)
            if port.initial and earlier.initial not in (None, port.initial):
                raise ShaderError(f"'{port.name}' has another first value in the vertex shader", port.place)
            layout.offsets.setdefault(port.variable, layout.offsets[earlier.variable])
        elif port.variable not in layout.offsets:
            layout.offsets[port.variable], layout.size = layout.size, layout.size + port.variable.size
        if layout.offsets[port.variable] + port.variable.size > min(layout.size, MOST_WORDS):
            raise ShaderError(
                f"the uniforms differ between the stages, or have more than {MOST_WORDS:,} numbers", port.place
            )
    read = {layout.offsets[variable] + word for variable, word in loaded if variable in layout.offsets}
    for shader, port in sorted(ports, key=lambda each: each[1].initial is not None):
        base, shown = layout.offsets[port.variable] + port.offset, shader.dialect.original(port.name)
        for path, kind, offset in leaves(port.type, ""):
            name = shown + shader.dialect.original(path) if "." in path else shown + path
            layout.uniforms[name] = Uniform(
                name=name,
                driver_name=port.name + path,
                type=kind,
                offset=base + offset,
                place=port.place,
                initial=port.initial and port.initial[offset : offset + kind.size],
                block=port.block,
                is_used=not read.isdisjoint(range(base + offset, base + offset + kind.size)),
            )
    samplers = [each for each in layout.uniforms.values() if each.is_used and isinstance(each.type, Opaque)]
    if len(samplers) > MOST_SAMPLERS:
        raise ShaderError(f"the shaders use more than the limit of {MOST_SAMPLERS} samplers", samplers[-1].place)
    return layout
