"""The buffer that a scene asks to see, as an image."""

import numpy as np

from cpu_pipeline import Frame
from cpu_pipeline.classic.to_commands import classic_pass
from cpu_pipeline.commands.shown import ShownBuffers
from cpu_pipeline.compiler.arrays import Array

from ..scene import Scene

# Counts up are warm and counts down, which wrap around, are cold.
_UP = [(250, 200, 40), (240, 110, 30), (220, 40, 60), (255, 150, 200)]
_DOWN = [(150, 80, 220), (40, 190, 120), (40, 200, 220), (50, 110, 250)]
STENCIL_COLORS = np.array([(0, 0, 0), *(_UP * 32)[:127], *_DOWN * 32], np.uint8)


def opaque(rgb: Array) -> Array:
    """Make an opaque RGBA image of RGB or grey levels."""
    image = np.full((*rgb.shape[:2], 4), 255, np.uint8)
    image[..., :3] = rgb.reshape(*rgb.shape[:2], -1)
    return image


def shown_buffer(scene: Scene, frame: Frame, framebuffer: ShownBuffers) -> Array:
    buffer = "color" if scene.observer else scene.inspect.buffer
    size = frame.picture_size
    if buffer == "depth":
        depth, grey = framebuffer.read_depth(), np.zeros(size[::-1])
        for each in frame.passes:
            if each.draws_picture:
                left, bottom, width, height = (side // frame.supersampling for side in frame.viewport_of(each))
                area = np.s_[size[1] - bottom - height : size[1] - bottom, left : left + width]
                grey[area] = _nearness(depth[area], each.projection)
        return opaque(grey)
    if buffer == "stencil":
        return opaque(STENCIL_COLORS[framebuffer.read_stencil()])
    if buffer == "shadow-map" and frame.layer_count:
        layer = min(scene.inspect.layer, frame.layer_count - 1)
        index = next(index for index, each in enumerate(frame.passes) if each.depth_layer == layer)
        drawn = next(each for each in framebuffer.commands.passes if classic_pass(each) is frame.passes[index])
        shadow_map = drawn.framebuffer.slices[0]
        return opaque(_fitted(framebuffer.images.read(shadow_map)[0, ::-1, :, 0], size, frame.passes[index].projection))
    if buffer == "shadow-map":  # the scene has none
        return opaque(np.zeros(size[::-1]))
    return np.asarray(framebuffer.read_color())


def _nearness(depth: Array, projection: Array) -> Array:
    """Show depth as grey, from white at the near plane to black at the far one.

    It goes evenly with distance, since stored depth crowds near 1.
    """
    if projection[3, 2]:
        near_over_far = (projection[2, 2] + 1) / (projection[2, 2] - 1)
        depth = depth * near_over_far / (1 - depth.astype(float) * (1 - near_over_far))
    return np.asarray(np.rint(255 * (1 - depth)))


def _fitted(depth: Array, size: tuple[int, int], projection: Array) -> Array:
    side, grey = min(size), np.full(size[::-1], 30.0)
    picks = (2 * np.arange(side) + 1) * len(depth) // (2 * side)
    left, top = (size[0] - side) // 2, (size[1] - side) // 2
    grey[top : top + side, left : left + side] = _nearness(depth[np.ix_(picks, picks)], projection)
    return grey
