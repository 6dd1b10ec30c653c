"""Whether a light reaches a fragment: by the light mask, or by comparing depths with a shadow map."""

from ...compiler.kernel import kernel, large_kernel
from ...compiler.lanes import (
    FloatLanes,
    Lanes,
    Vec,
    Vec3,
    floor,
    gather,
    load,
    pack_mask,
    select,
    splat,
    stack,
    to_float,
    to_int,
)
from ...compiler.vectors import clamp, load3, minimum, rgb, rgba, transform
from ...stages.shaders import SIDE, Block
from ..surface import Light, Shadow, Surface
from .uniforms import DrawUniforms, Images
from .varyings import EYE

LAYER_STEPS = 2**24 - 1


@kernel
def cube_face(p: Vec) -> tuple[Lanes, Vec]:
    """The face that a point is seen through, and the point as that face's camera sees it."""
    on_x = (abs(p[0]) >= abs(p[1])) & (abs(p[0]) >= abs(p[2]))
    on_y = ~on_x & (abs(p[1]) >= abs(p[2]))
    seen = select(on_x, stack(p[1], p[2], p[0]), select(on_y, stack(p[2], p[0], p[1]), p))
    face = select(on_x, splat(0.0), select(on_y, splat(2.0), 4.0)) + select(seen[2] < 0.0, splat(1.0), 0.0)
    return face, stack(seen[0], seen[1], -abs(seen[2]))


@kernel
def _tap_weight(tap: int, taps: int, fraction: Lanes) -> Lanes:
    if taps == 1 or 0 < tap < taps - 1:
        return splat(1.0)
    return 1.0 - fraction if tap == 0 else fraction


@large_kernel
def shadow_map_share(light: Light, images: Images, position: Vec3) -> FloatLanes:
    """Percentage-closer filtering: the share of a square of texels that is no nearer to the light than the point."""
    seen = rgb(transform(light.shadow_view, rgba(position, 1.0)))
    layer = splat(light.shadow_layer)
    if light.shadow == Shadow.CUBE:
        face, seen = cube_face(seen)
        layer = layer + face
    clip = transform(light.shadow_projection, rgba(seen, 1.0))
    window = rgb(clip) * (0.5 / clip[3]) + 0.5
    depth = minimum(window[2], 1.0) * LAYER_STEPS

    taps, size = light.shadow_taps, images.layer_size
    blocks_x = (size + 3) >> 2  # an image lies in 4x4 blocks
    corner = clamp(stack(window[0], window[1]) * size - 0.5 * (int(taps) - 1), -16.0, size + 16.0)
    first, fraction = to_int(floor(corner)), corner - floor(corner)
    layer_start = to_int(layer) * (blocks_x * blocks_x * 16)
    total = splat(0.0)
    for row in range(taps):
        y = clamp(first[1] + row, 0, size - 1)
        row_start = layer_start + (y >> 2) * (blocks_x * 16) + ((y & 3) << 2)
        for column in range(taps):
            x = clamp(first[0] + column, 0, size - 1)
            nearest = gather(images.depth_layers, row_start + ((x >> 2) << 4) + (x & 3))
            weight = _tap_weight(column, taps, fraction[0]) * _tap_weight(row, taps, fraction[1])
            total = total + select(depth <= nearest, weight, 0.0)
    return total / max(int(taps) - 1, 1) ** 2


@kernel
def masked_lights(surface: Surface, mask: Lanes, back: Lanes) -> Lanes:
    """A bit for each light that does not reach the fragment."""
    if surface.mask_mark == 0.0:
        return mask
    is_marked = to_float(mask >> 16 & 255) == select(back, splat(1.0), 0.0) + surface.mask_mark
    return select(is_marked, mask >> 8, 0)


@kernel
def mask_share(uniforms: DrawUniforms, images: Images, block: Block, index: int) -> Lanes:
    """The share of the pixel's samples that the light mask leaves lit."""
    setup, back, shadowed = uniforms.setup, load(block.varyings[SIDE], 0) < 0.0, splat(0.0)
    for sample in range(setup.samples):
        mask = load(images.light_mask, sample * setup.plane + block.start)
        shadowed = shadowed + to_float((masked_lights(uniforms.surface, mask, back) >> index) & 1)
    return 1.0 - shadowed * (1.0 / setup.samples)


@kernel
def light_share(uniforms: DrawUniforms, images: Images, block: Block, index: int, diffuse: Lanes) -> Lanes:
    """The share of one light that no shadow takes: 1 in the light, 0 in its shadow.

    Where the diffuse factor shows that the light gives nothing anyway, no shadow is looked up.
    """
    light, surface = uniforms.lights[index], uniforms.surface
    if not surface.receives_shadows or light.shadow == Shadow.NONE or not pack_mask(diffuse > 0.0):
        return splat(1.0)
    if light.shadow == Shadow.TRACED:
        share = splat(images.depth_layers[index])
    elif light.shadow == Shadow.MASK:
        share = mask_share(uniforms, images, block, index)
    else:
        share = shadow_map_share(light, images, load3(block.varyings, EYE, 0))
    return select(diffuse > 0.0, share, 1.0)
