"""The order of a frame's passes."""

import numpy as np

from cpu_pipeline import DepthFormat, Draw, Frame, Pass
from cpu_pipeline.classic.frame import DrawList
from cpu_pipeline.classic.surface import Shadow, Triple
from cpu_pipeline.compiler.arrays import Array

from ..scene import Scene
from ..scene.camera import Lens
from .antialiasing import antialiased
from .inspection import inspected
from .lights import ShadowLookup, light_in_eye_space, lighting_of
from .linear_light import linear_draw, working_color
from .materials import item_draws
from .observer.view import observer_frame
from .overlays import overlay_draws
from .shadow_map import LightMap, lookup, shadow_maps
from .shadow_planar import planar_passes
from .shadow_volume import volume_passes, volumes_by_light
from .transparent import back_to_front, whole_runs
from .views import Rectangle, scene_lens, views_of

DEPTH_FORMATS = {"16": DepthFormat.BITS_16, "24": DepthFormat.BITS_24, "float": DepthFormat.FLOAT}
MASK_TECHNIQUES = {"volumes": volume_passes, "planar": planar_passes}


def plan(scene: Scene, size: tuple[int, int], algorithms: bool = False) -> Frame:
    """Turn a scene into the Frame that either executor draws.

    With `algorithms`, 2D figures are the pixels that their algorithms find, rather than OpenGL's primitives.
    """
    if scene.observer:
        return observer_frame(scene, scene.observer, size)
    frame = antialiased(inspected(whole_frame(scene, size, algorithms), scene), scene)
    if not scene.has_user_shaders:
        return frame
    from .user_shaders.uniforms import with_uniforms

    return with_uniforms(frame, scene)


def whole_frame(scene: Scene, size: tuple[int, int], algorithms: bool = False) -> Frame:
    """Plan the passes: shadow maps first, then each view's light mask and picture, and then the figures."""
    maps = shadow_maps(scene) if scene.render.shadows == "map" else {}
    passes = [each for light_map in maps.values() for each in light_map.passes]
    if scene.viewports:
        passes.append(
            Pass(
                clear_color=working_color(scene, scene.background),
                clear_depth=1.0,
                clear_stencil=True,
                depth_format=DEPTH_FORMATS[scene.depth.format],
                name="clear",
            )
        )
    for _, camera, background, rectangle in views_of(scene, size):
        lens = scene_lens(scene, camera, rectangle[2] / rectangle[3])
        area = rectangle if scene.viewports else None
        if technique := MASK_TECHNIQUES.get(scene.render.shadows):
            passes += technique(scene, lens, area)
        picture = picture_pass(scene, lens, maps, area, background)
        if scene.has_user_shaders and scene.graph.layers:
            from .user_passes.draws import with_layers

            passes += with_layers(picture, scene)
        else:
            passes.append(picture)
    if scene.figures:
        from ..figures import opengl, replay  # they bring Numba with them

        passes += replay.replay_of(scene, size).passes if algorithms else opengl.figure_passes(scene, size)
    return Frame(size, tuple(passes), scene.shadow.size, is_srgb=scene.is_linear)


def _shown_volumes(scene: Scene) -> tuple[Draw, ...]:
    shadow = scene.shadow
    if scene.render.shadows != "volumes" or not (shadow.show_volumes or shadow.show_silhouettes):
        return ()
    volumes = volumes_by_light(scene).values()
    haze = [draw for each in volumes for draw in each.haze if shadow.show_volumes]
    return (*haze, *(draw for each in volumes for draw in each.outlines if shadow.show_silhouettes))


def _ordered_draws(scene: Scene, lens: Lens) -> tuple[tuple[Draw, ...], Array | None]:
    """A picture's draws and their runs: what is opaque, then what is see-through from back to front."""
    shown, overlays, last = item_draws(scene), overlay_draws(scene), _shown_volumes(scene)
    if scene.is_linear:
        overlays, last = tuple(map(linear_draw, overlays)), tuple(map(linear_draw, last))
    if not shown.see_through:  # then the order is the same from every camera
        key = shown.opaque, overlays, last
        return scene.arrangement.remember("picture draws", key, lambda: DrawList(shown.opaque + overlays + last)), None

    first = shown.opaque + overlays
    if scene.has_user_shaders and any(
        draw.surface.shaders and draw.surface.shaders.is_drawn_whole for draw in shown.every
    ):
        _, order = back_to_front(shown.see_through, lens, "none" if scene.blending.sort == "none" else "objects")
        return first + tuple(shown.see_through[index] for index in order[:, 0]) + last, None
    see_through, interleaved = back_to_front(shown.see_through, lens, scene.blending.sort)
    runs = np.concatenate(
        [whole_runs(first), interleaved + np.array([len(first), 0, 0]), whole_runs(last, len(first) + len(see_through))]
    )
    return first + see_through + last, runs


def picture_pass(
    scene: Scene, lens: Lens, maps: dict[int, LightMap], viewport: Rectangle | None, background: Triple
) -> Pass:
    """Plan the pass that draws one view's colours."""
    masked = scene.render.shadows in MASK_TECHNIQUES
    lights = []
    for index, light in enumerate(scene.lights):
        shadow = ShadowLookup()
        if masked and light.shadows:
            shadow = ShadowLookup(shadow=Shadow.MASK)
        elif index in maps:
            shadow = lookup(maps[index], lens.view, scene.shadow.pcf)
        lights.append(light_in_eye_space(scene, light, lens.view, **shadow))

    draws, runs = _ordered_draws(scene, lens)
    depth = scene.depth
    return Pass(
        draws=draws,
        view=lens.view,
        projection=lens.projection,
        lights=tuple(lights),
        lighting=lighting_of(scene, lens.view),
        runs=runs,
        viewport=viewport,
        depth_format=DEPTH_FORMATS[depth.format],
        depth_range=depth.range,
        clear_color=working_color(scene, background),
        clear_depth=float(depth.compare not in ("greater", "gequal")) if depth.clear is None else depth.clear,
        clear_stencil=not masked,
        name="picture",
    )
