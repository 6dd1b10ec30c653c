"""Puts a user's shaders in the place of a draw's built-in surface."""

import dataclasses
import functools
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cpu_pipeline import Mesh, Surface
from cpu_pipeline.classic.surface import Layer, Mapping
from cpu_pipeline.classic.user_shaders import UserShaders
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.backends.interpreter import as_bits
from cpu_pipeline.glsl.interface.uniforms import Uniform
from cpu_pipeline.glsl.ir import Constant
from cpu_pipeline.glsl.types import SAMPLERS, Basic

from ...formats.repair.tangents import with_tangents
from ...scene import Scene
from ...scene.arrangement import Item
from ...scene.uniforms import as_words, by_uniform, checked_words
from ...user_shaders.conventions import quantity_of, sampler_measured_by
from ...user_shaders.programs import LinkedShaders
from ...user_shaders.supplied import SUPPLIED_UNIFORMS
from .quantities import of_material
from .textures import sampler_for

_meshes: weakref.WeakKeyDictionary[Mesh, dict[object, Mesh]] = weakref.WeakKeyDictionary()


@dataclass(frozen=True)
class Fed:
    """A uniform whose value changes from frame to frame."""

    uniform: Uniform
    kind: Basic
    quantity: str
    index: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Dressing(UserShaders):
    """One material's shaders, with all of their uniforms that the camera and the time leave alone."""

    item: Item  # one of those that wear it
    classic: Surface  # that the built-in shaders would have drawn
    words: Array
    changing: tuple[Fed, ...]
    shaders: LinkedShaders
    with_shaders: Callable[[LinkedShaders], "Dressing"] = field(repr=False)  # the same material in other shaders

    @cached_property
    def painted(self) -> "Dressing | None":
        return self.with_shaders(self.shaders.painted) if self.moves_vertices else None


def dressing_of(scene: Scene, item: Item, classic: Surface, shaders: LinkedShaders) -> Dressing:
    program, of_file = shaders.program, item.part.material
    given = by_uniform(scene.shader_of(item).uniforms, program.layout.uniforms)
    samplers = {
        each.name: sampler_for(each, given.get(each.name), classic, of_file, scene) for each in program.samplers
    }
    words, changing = np.zeros(program.layout.size, np.int32), []
    material = of_material(classic, of_file, scene)
    for uniform in program.layout.uniforms.values():
        name, kind, place = uniform.name, uniform.type, np.s_[uniform.offset : uniform.offset + uniform.type.size]
        quantity, index = (SUPPLIED_UNIFORMS[name], 0) if name in SUPPLIED_UNIFORMS else quantity_of(name)
        if not isinstance(kind, Basic):
            continue
        if name in given:
            words[place] = checked_words(given[name], uniform, kind)
        elif uniform.initial:
            words[place] = [as_bits(each.number) for each in uniform.initial if isinstance(each, Constant)]
        elif not uniform.is_used:
            continue
        elif measured := sampler_measured_by(name):
            sampler = samplers.get(measured) or sampler_for(
                _as_sampler(uniform, measured), given.get(measured), classic, of_file, scene
            )
            if sampler and sampler.image and kind.columns == 1:
                words[place] = as_words(sampler.image.size, kind)
        elif quantity in material and kind.columns == 1:
            words[place] = as_words(material[quantity], kind)
        elif quantity:
            changing.append(Fed(uniform, kind, quantity, index))
    return Dressing(
        program=program,
        attributes=shaders.attributes,
        samplers={name: sampler for name, sampler in samplers.items() if sampler},
        moves_vertices=shaders.has_user_vertex,
        may_bend=shaders.may_bend,
        item=item,
        classic=classic,
        words=words,
        changing=tuple(changing),
        shaders=shaders,
        with_shaders=functools.lru_cache(maxsize=4)(functools.partial(dressing_of, scene, item, classic)),
    )


def _as_sampler(uniform: Uniform, name: str) -> Uniform:
    """Stand in for a sampler that a shader only asks the size of."""
    return dataclasses.replace(uniform, name=name, type=next(each for each in SAMPLERS if each.name == "sampler2D"))


def dressed_mesh(mesh: Mesh, base: Layer, attributes: set[str]) -> Mesh:
    """Give a mesh what its shaders ask for: tangents, and coordinates after the material's transform."""
    rows = (base.u_row, base.v_row)
    is_moved = (
        "uvs" in attributes
        and mesh.uvs is not None
        and base.mapping == Mapping.UV
        and rows != (Layer.u_row, Layer.v_row)
    )
    needs_tangents = (
        not attributes.isdisjoint({"tangents", "bitangents"}) and mesh.tangents is None and mesh.normals is not None
    )
    if not (is_moved or needs_tangents):
        return mesh
    known, key = _meshes.setdefault(mesh, {}), (is_moved and rows, needs_tangents)
    if key not in known:
        moved = (
            dataclasses.replace(mesh, uvs=mesh.uvs @ np.array(rows)[:, :2].T + np.array(rows)[:, 2])
            if is_moved and mesh.uvs is not None
            else mesh
        )
        if len(known) > 8:
            known.clear()
        known[key] = with_tangents(moved) if needs_tangents else moved
    return known[key]
