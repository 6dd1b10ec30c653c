"""A fragment shader that also writes down the terms behind its colour. It enters through the seam."""

from ..classic.shaders.fragment import fog_at_fragment, fragment_shader, normals_of
from ..classic.shaders.lighting import light_factors
from ..classic.shaders.shadow import light_share
from ..classic.shaders.texture import layer_footprint
from ..classic.shaders.uniforms import DrawUniforms, Images
from ..classic.shaders.varyings import EYE, FACTORS, SPARE, Block
from ..classic.surface import Shading
from ..compiler.kernel import kernel, unit
from ..compiler.lanes import Vec, load, stack, store
from ..compiler.records import Records
from ..compiler.vectors import load3, normalize, store3

# The rows that it adds to a fragment's. Each light has its diffuse factor, its specular one and its unshadowed share.
SEEN_NORMAL = SPARE
SEEN_UV = SEEN_NORMAL + 3
SEEN_FOG = SEEN_UV + 2
SEEN_LIGHTS = SEEN_FOG + 1


@kernel
def record_lights(uniforms: DrawUniforms, images: Images, block: Block, normal: Vec) -> None:
    varyings, position = block.varyings, load3(block.varyings, EYE, 0)
    for index in range(len(uniforms.lights)):
        if uniforms.surface.shading == Shading.PHONG:
            light = uniforms.lights[index]
            diffuse, specular = light_factors(light, uniforms.surface, position, normal, normalize(-position))
        else:
            diffuse, specular = load(varyings[FACTORS + 2 * index], 0), load(varyings[FACTORS + 2 * index + 1], 0)
        share = light_share(uniforms, images, block, index, diffuse)
        store3(varyings, SEEN_LIGHTS + 3 * index, 0, stack(diffuse * share, specular * share, share))


@unit
def recording_shader(uniforms: DrawUniforms, images: Images, blocks: Records[Block]) -> None:
    """Shade as usual, and then work out the terms again for the SEEN rows."""
    fragment_shader(uniforms, images, blocks)
    for index in range(len(blocks)):
        rows = blocks[index].varyings
        normals = normals_of(uniforms, images, rows)
        uv = layer_footprint(uniforms, uniforms.surface.base, rows, normals.outward).uv
        store3(rows, SEEN_NORMAL, 0, normals.shading)
        store(rows[SEEN_UV], 0, uv[0])
        store(rows[SEEN_UV + 1], 0, uv[1])
        store(rows[SEEN_FOG], 0, fog_at_fragment(uniforms.setup.lighting.fog, rows))
        record_lights(uniforms, images, blocks[index], normals.shading)
