"""Puts a user's shaders in the place of a draw's built-in surface."""

import dataclasses
import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cpu_pipeline import Surface
from cpu_pipeline.classic.user_shaders import UserShaders
from cpu_pipeline.commands import ImageKind, Sampler
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.backends.interpreter import as_bits
from cpu_pipeline.glsl.interface.uniforms import Uniform
from cpu_pipeline.glsl.ir import Constant
from cpu_pipeline.glsl.types import SAMPLERS, Basic

from ...scene import Scene
from ...scene.arrangement import WHOLE_PICTURE, Item
from ...scene.pass_graph import ImageRead
from ...scene.shader import SAMPLER_KINDS, Shader
from ...scene.stand_ins import stand_in
from ...scene.uniforms import as_words, by_uniform, checked_words, sampler_table
from ...user_shaders.conventions import sampler_measured_by
from ...user_shaders.programs import LinkedShaders
from .meanings import quantity_in
from .quantities import of_material
from .textures import TEST_PICTURES, sampler_for

GAMMA = 2.2


@dataclass(frozen=True)
class Fed:
    """A uniform whose value changes from frame to frame."""

    uniform: Uniform
    kind: Basic
    quantity: str
    index: int
    image: str = ""  # of the frame, if the uniform is its size


@dataclass(frozen=True, eq=False, kw_only=True)
class Dressing(UserShaders):
    """One material's shaders, with all of their uniforms that the camera and the time leave alone."""

    item: Item  # one of those that wear it
    classic: Surface  # that the built-in shaders would have drawn
    settings: Shader
    words: Array
    changing: tuple[Fed, ...]
    reads: dict[str, ImageRead]  # the samplers that read an image of the frame
    unfed: tuple[Uniform, ...]  # the numbers that are zero, and the samplers that have a stand-in, for want of a value
    shaders: LinkedShaders
    with_shaders: Callable[[LinkedShaders], "Dressing"] = field(repr=False)  # the same material in other shaders

    @cached_property
    def painted(self) -> "Dressing | None":
        return self.with_shaders(self.shaders.painted) if self.moves_vertices else None


def dressing_of(scene: Scene, item: Item, classic: Surface, settings: Shader, shaders: LinkedShaders) -> Dressing:
    program, of_file, is_on_quad = shaders.program, item.part.material, item.settings is WHOLE_PICTURE
    given = by_uniform(settings.uniforms, program.layout.uniforms)
    reads = {name: read for name in program.sampler_types if (read := scene.graph.read_by(name, given.get(name)))}

    def sampler_of(uniform: Uniform) -> Sampler | None:
        return sampler_for(uniform, given.get(uniform.name), classic, of_file, scene, is_on_quad=is_on_quad)

    samplers = {each.name: sampler_of(each) for each in program.samplers if each.name not in reads}
    unfed = [each for each in program.samplers if _is_stand_in(samplers.get(each.name), given.get(each.name))]

    words, changing = np.zeros(program.layout.size, np.int32), []
    material = of_material(classic, of_file, scene)
    for uniform in program.layout.uniforms.values():
        name, kind, place = uniform.name, uniform.type, np.s_[uniform.offset : uniform.offset + uniform.type.size]
        if not isinstance(kind, Basic):
            continue
        quantity, index = quantity_in(shaders, name)
        if name in given:
            words[place] = checked_words(given[name], uniform, kind)
        elif uniform.initial:
            words[place] = [as_bits(each.number) for each in uniform.initial if isinstance(each, Constant)]
        elif not uniform.is_used:
            continue
        elif (measured := sampler_measured_by(name)) and kind.columns == 1:
            if read := scene.graph.read_by(measured, given.get(measured)):
                changing.append(Fed(uniform, kind, "image size", 0, read.image))
                continue
            sampler = samplers.get(measured) or sampler_of(_as_sampler(uniform, measured, given.get(measured)))
            if sampler and sampler.image:
                depth = sampler.image.layers if sampler.image.kind == ImageKind.THREE_D else 1
                words[place] = as_words((*sampler.image.size, depth), kind)
        elif quantity == "gamma" and kind.size == 1:
            words[place] = as_words(GAMMA if kind.scalar == "float" else 1, kind)
        elif quantity in material and (kind.columns > 1) == (np.ndim(material[quantity]) > 1):  # type: ignore[arg-type]
            words[place] = as_words(material[quantity], kind)
        elif quantity:
            changing.append(Fed(uniform, kind, quantity, index))
        else:
            unfed.append(uniform)
    return Dressing(
        program=program,
        attributes=shaders.attributes,
        samplers={name: sampler for name, sampler in samplers.items() if sampler},
        moves_vertices=shaders.has_user_vertex or program.makes_primitives,
        may_bend=shaders.may_bend,
        instances=item.settings.instances,
        item=item,
        classic=classic,
        settings=settings,
        words=words,
        changing=tuple(changing),
        reads=reads,
        unfed=tuple(unfed),
        shaders=shaders,
        with_shaders=functools.lru_cache(maxsize=4)(functools.partial(dressing_of, scene, item, classic, settings)),
    )


def _is_stand_in(sampler: Sampler | None, given: object) -> bool:
    if sampler is None or sampler.image is None or sampler_table(given).get("texture"):
        return False
    made = (stand_in(name).image for name in TEST_PICTURES.values())
    return "stand_in" in sampler_table(given) or sampler.image.size == (1, 1) or sampler.image in made


def _as_sampler(uniform: Uniform, name: str, given: object) -> Uniform:
    """Stand in for a sampler that a shader only asks the size of."""
    kind = SAMPLER_KINDS.get(str(sampler_table(given).get("kind")), "sampler2D")
    return dataclasses.replace(uniform, name=name, type=next(each for each in SAMPLERS if each.name == kind))
