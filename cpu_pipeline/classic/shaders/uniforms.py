"""What the built-in shaders read besides their inputs: what GLSL has in its uniform variables."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...compiler.arrays import Array, Floats, Ints, Longs
from ...compiler.kernel import kernel, macro
from ...compiler.lanes import ANY_LENGTH, array_at, words_at
from ...compiler.records import Long, Records, record_type
from ...stages.bindings import Binding, Setup
from ...stages.shaders import ShaderCall
from ..surface import Layer, Light, Lighting, Surface
from ..transforms import Transforms


@dataclass
class Environment:
    """Where all that lies, for one run of a pass. The stages hand its address to each shader."""

    lights: Long
    surfaces: Long  # these two have a record for each draw
    transforms: Long
    textures: Long
    depth_layers: Long
    light_mask: Long
    light_count: int
    layer_size: int
    lighting: Lighting


class DrawUniforms(NamedTuple):
    setup: Setup
    lighting: Lighting
    lights: Records[Light]
    binding: Binding
    surface: Surface
    transforms: Transforms


class Images(NamedTuple):
    """All that the shaders may sample."""

    textures: Longs  # their addresses
    depth_layers: Floats
    layer_size: int  # the side of each
    light_mask: Ints


ENVIRONMENT, LIGHT, SURFACE, TRANSFORMS = map(record_type, (Environment, Light, Surface, Transforms))
ADDRESS, DEPTH = np.dtype(np.int64), np.dtype(np.float32)


@macro
def uniforms_of(call: ShaderCall) -> DrawUniforms:
    environment = array_at(call.environment, (1,), ENVIRONMENT)[0]
    return DrawUniforms(
        setup=call.setup,
        lighting=environment.lighting,
        lights=array_at(environment.lights, (environment.light_count,), LIGHT),
        binding=call.binding,
        surface=array_at(environment.surfaces, (call.draw + 1,), SURFACE)[call.draw],
        transforms=array_at(environment.transforms, (call.draw + 1,), TRANSFORMS)[call.draw],
    )


@kernel
def images_of(address: int) -> Images:
    environment = array_at(address, (1,), ENVIRONMENT)[0]
    return Images(
        textures=array_at(environment.textures, (ANY_LENGTH,), ADDRESS),
        depth_layers=array_at(environment.depth_layers, (ANY_LENGTH,), DEPTH),
        layer_size=environment.layer_size + 0,
        light_mask=words_at(environment.light_mask, ANY_LENGTH),
    )


@macro
def texels_of(images: Images, layer: Layer) -> Array:
    return words_at(images.textures[layer.slot], ANY_LENGTH)
