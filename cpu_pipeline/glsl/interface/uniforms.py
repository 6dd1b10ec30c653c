"""Gives each of a program's uniforms its place in one array of words, which all its stages read."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...commands.limits import CommandError, require
from ...compiler.arrays import Array
from .. import ir
from ..backends.interpreter import as_bits
from ..errors import MOST_WORDS, LinkError, Place, ShaderWarning
from ..lowering.context import Port
from ..lowering.library import RULES
from ..lowering.precision import NAMED
from ..shader import Shader
from ..types import Basic, Opaque, SamplerType, leaves
from .blocks import UniformBlock, uniform_block
from .varyings import check_agreement, check_blocks

MOST_SAMPLERS = 16
MOST_BLOCKS = 12
TARGET_HEIGHT = ir.Variable("target's height", 1, ir.Storage.UNIFORM)  # for a gl_FragCoord whose y runs down
DEPTH_RANGE = "gl_DepthRange.near"  # the far end and the difference follow it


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
    offsets: dict[ir.Variable, int] = field(default_factory=lambda: {RULES: 0, TARGET_HEIGHT: RULES.size})
    uniforms: dict[str, Uniform] = field(default_factory=dict)
    blocks: dict[str, UniformBlock] = field(default_factory=dict)
    size: int = RULES.size + TARGET_HEIGHT.size

    @cached_property
    def samplers(self) -> list[Uniform]:
        """The samplers that the shaders use. Each one's word holds its index in this list."""
        return [each for each in self.uniforms.values() if each.is_used and isinstance(each.type, SamplerType)]

    @cached_property
    def _first_words(self) -> Array:
        words = np.zeros(self.size, np.int32)
        for uniform in self.uniforms.values():
            numbers = [as_bits(each.number) for each in uniform.initial or () if isinstance(each, ir.Constant)]
            words[uniform.offset : uniform.offset + len(numbers)] = numbers
        return words

    def pack(self, values: Mapping[str, ArrayLike]) -> Array:
        """Make a draw's uniforms from values by name. Those that are left out keep their first values."""
        words = self._first_words.copy()
        for name, value in values.items():
            uniform, numbers = self.uniforms.get(name), np.ravel(value)
            if uniform is None or not isinstance(uniform.type, Basic) or len(numbers) != uniform.type.size:
                raise CommandError(f"the program has no uniform '{name}' of {len(numbers)} numbers")
            if uniform.type.scalar in ("int", "uint"):
                numbers = numbers.astype(np.int64)
            with np.errstate(over="ignore"):
                words[uniform.offset :][: len(numbers)] = as_bits(
                    numbers.astype(ir.NUMBER_TYPES[uniform.type.words[0]])
                )
        return words

    def taken_over(self, words: Array, other: "UniformLayout") -> Array:
        """Give the uniforms of another version of the program, as this one lays them out."""
        taken = self._first_words.copy()
        for name, uniform in other.uniforms.items():
            if same := self.uniforms.get(name):
                taken[same.offset :][: same.type.size] = words[uniform.offset :][: same.type.size]
        return taken

    def check(self, words: object) -> None:
        is_fitting = isinstance(words, np.ndarray) and words.dtype == np.int32 and words.shape == (self.size,)
        require(words is None or is_fitting, "the uniforms of a GLSL program are the words that its `pack` gives")

    def filled(self, words: object, target_height: int, depth_range: tuple[float, float]) -> Array:
        """Give a copy of a draw's uniforms, with those in it that OpenGL itself provides."""
        self.check(words)
        filled = np.array(self._first_words if words is None else words)
        filled[RULES.size] = np.float32(target_height).view(np.int32)
        for index, sampler in enumerate(self.samplers):
            filled[sampler.offset] = index
        if uniform := self.uniforms.get(DEPTH_RANGE):
            near, far = np.array(depth_range, np.float32)
            filled[uniform.offset :].view(np.float32)[:3] = near, far, far - near
        return filled


def uniform_layout(*shaders: Shader) -> UniformLayout:
    """Give each uniform its words. One that several stages declare has the same ones in all."""
    for earlier, later in itertools.combinations(shaders, 2):
        check_blocks(earlier, later, "uniform", "uniform")
    layout = UniformLayout()
    ports = [(shader, port) for shader in shaders for port in shader.ports_of("uniform").values()]
    members = defaultdict(list)
    for port in _place_variables(layout, ports):
        members[port.block].append(port)
    layout.blocks = {name: uniform_block(each, layout.offsets) for name, each in members.items() if name}
    loaded = {each for shader in shaders for each in shader.loaded}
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
    if len(layout.samplers) > MOST_SAMPLERS:
        raise LinkError(f"the shaders use more than the limit of {MOST_SAMPLERS} samplers", layout.samplers[-1].place)
    if len(layout.blocks) > MOST_BLOCKS * len(shaders):
        raise LinkError(f"the shaders have more than the limit of {MOST_BLOCKS} uniform blocks for each stage")
    return layout


def _place_variables(layout: UniformLayout, ports: list[tuple[Shader, Port]]) -> list[Port]:
    """Fill in the layout's offsets, and give the first declaration of each uniform."""
    known: dict[str, tuple[Shader, Port]] = {}
    for shader, port in ports:
        earlier_shader, earlier = known.setdefault(port.name, (shader, port))
        if earlier is not port:
            check_agreement(earlier, port, earlier_shader)
            if earlier.block != port.block or (port.initial and earlier.initial not in (None, port.initial)):
                message = (
                    f"'{port.name}' has another first value, or another block, in the {earlier_shader.stage} shader"
                )
                raise LinkError(message, port.place)
            layout.offsets.setdefault(port.variable, layout.offsets[earlier.variable])
        elif port.variable not in layout.offsets:
            layout.offsets[port.variable], layout.size = layout.size, layout.size + port.variable.size
        if layout.offsets[port.variable] + port.variable.size > min(layout.size, MOST_WORDS):
            raise LinkError(
                f"the uniforms differ between the stages, or have more than {MOST_WORDS:,} numbers", port.place
            )
    return [port for _, port in known.values()]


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
