"""What a pixel's history can tell of the built-in program: the normal, each light's terms and the fog.

They come from a fragment shader that also writes them down.
"""

import numpy as np

from ..classic.program import CLASSIC
from ..classic.shaders.fragment import fog_at_fragment, fragment_shader, normals_of
from ..classic.shaders.lighting import light_factors
from ..classic.shaders.shadow import light_share
from ..classic.shaders.texture import layer_footprint
from ..classic.shaders.uniforms import DrawUniforms, Images, images_of, uniforms_of
from ..classic.shaders.varyings import EYE, FACTORS, LIT, NORMAL, SPARE, UV, row_bits
from ..classic.surface import MAX_LIGHTS, FogMode, Shading, Surface
from ..classic.to_commands import classic_pass
from ..commands import DrawCall, RenderPass
from ..commands.state import Compare
from ..compiler.arrays import Array
from ..compiler.kernel import address_of, kernel, unit
from ..compiler.lanes import Vec, load, stack, store
from ..compiler.records import Records
from ..compiler.vectors import load3, normalize, store3
from ..runtime.pass_run import PassRun
from ..stages.bindings import Binding
from ..stages.shaders import Block, ShaderCall
from .events import Event, LightTerms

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
def recording_shader(call: ShaderCall, blocks: Records[Block]) -> None:
    """Shade as usual, and then work out the terms again for the SEEN rows."""
    fragment_shader(call, blocks)
    uniforms, images = uniforms_of(call), images_of(call.environment)
    for index in range(len(blocks)):
        rows = blocks[index].varyings
        normals = normals_of(uniforms, images, rows)
        uv = layer_footprint(uniforms, uniforms.surface.base, rows, normals.outward).uv
        store3(rows, SEEN_NORMAL, 0, normals.shading)
        store(rows[SEEN_UV], 0, uv[0])
        store(rows[SEEN_UV + 1], 0, uv[1])
        store(rows[SEEN_FOG], 0, fog_at_fragment(uniforms.lighting.fog, rows))
        record_lights(uniforms, images, blocks[index], normals.shading)


def interpolate_more(run: PassRun) -> None:
    """Let a run's draws have the varyings too that the picture can do without."""
    if (shared := classic_pass(run.render_pass)) and (indices := run.render_pass.calls.by_kind.get(CLASSIC.kind)):
        bindings = run.tables.bindings.copy()
        rows = bindings["varyings"][indices, 0]
        factors = np.where(rows >> LIT & 1, row_bits(FACTORS, 2 * len(shared.lights)), 0)
        bindings["varyings"][indices, 0] = rows | row_bits(UV, 2) | row_bits(EYE, 3) | row_bits(NORMAL, 3) | factors
        run.change(bindings=bindings)


def record_terms(run: PassRun, bindings: Records[Binding]) -> None:
    if indices := run.render_pass.calls.by_kind.get(CLASSIC.kind):
        bindings["fragment_shader"][indices] = address_of(recording_shader)


def tests_alpha(draw: DrawCall) -> bool:
    return isinstance(draw.uniforms, Surface) and draw.uniforms.alpha_compare != Compare.ALWAYS


def add_terms(event: Event, render_pass: RenderPass, seen: Array) -> None:
    """Put what the recording shader has left in a fragment's rows into its event."""
    shared = classic_pass(render_pass)
    if shared is None or render_pass.draws[event.draw].program is not CLASSIC:
        return
    draw = shared.draws[event.draw]
    if draw.mesh.normals is not None and shared.draws_picture:
        event.normal = seen[SEEN_NORMAL:][:3].tolist()
    if draw.mesh.uvs is not None or draw.surface.base.texture:
        event.uv = seen[SEEN_UV:][:2].tolist()
    if shared.lighting.fog.mode != FogMode.OFF:
        event.fog = float(seen[SEEN_FOG])
    if draw.surface.shading not in (Shading.UNLIT, Shading.NORMALS):
        material, factors = draw.surface.material, seen[SEEN_LIGHTS:][: 3 * MAX_LIGHTS].astype(float).reshape(-1, 3)
        for light, (diffuse, specular, share) in zip(shared.lights, factors, strict=False):
            terms = np.multiply(light.color, (material.diffuse, material.specular)) * [[diffuse], [specular]]
            event.lights.append(LightTerms(terms[0].tolist(), terms[1].tolist(), float(share)))
