"""What one of the user's passes draws, as a Frame of the classic pipeline."""

import dataclasses

import numpy as np

from cpu_pipeline import Draw, Frame, Pass, State
from cpu_pipeline.classic.frame import DrawList
from cpu_pipeline.classic.surface import IDENTITY
from cpu_pipeline.commands.state import Blend, Compare, Cull

from ...scene import Scene
from ...scene.camera import Lens, eye_and_target, lens_of
from ...scene.pass_graph import Node, Size
from ...user_shaders.conventions import quantity_of
from ...user_shaders.programs import LinkedShaders
from ..light_lenses import face_lens, light_lens, position_of
from ..lights import light_in_eye_space, lighting_of
from ..materials import BLEND_PRESETS, coverage_surface, item_draws, plain_surface
from ..plan import picture_pass
from ..shadow_map import shadow_maps
from ..user_shaders.draws import dressed_draw, dressed_draws
from ..user_shaders.dressing import Dressing, dressing_of
from ..views import scene_lens

UNTESTED = State(depth_compare=Compare.ALWAYS, depth_write=False)


def frame_of_pass(scene: Scene, node: Node, size: Size, face: int) -> Frame:
    """Plan a pass, after the shadow maps that it may need. `face` counts only if it draws a cube."""
    settings, lens = node.settings, _lens(scene, node, size, face)
    if settings.draws == "quad" or settings.is_depth:
        lights = tuple(light_in_eye_space(scene, light, lens.view) for light in scene.lights)
        drawn = Pass(view=lens.view, projection=lens.projection, lights=lights, lighting=lighting_of(scene, lens.view))
        return Frame(size, (_with_draws(drawn, scene, node),))

    maps = shadow_maps(scene) if scene.render.shadows == "map" else {}
    if scene.render.shadows not in ("map", "none"):  # the other techniques work in the ordinary picture's own buffers
        scene = scene.model_copy(update={"render": scene.render.model_copy(update={"shadows": "none"})})
    drawn = picture_pass(scene, lens, maps, None, scene.background)
    drawn = _with_draws(drawn, scene, node) if node.shaders else dataclasses.replace(drawn, name=node.name)
    return Frame(size, (*(each for light_map in maps.values() for each in light_map.passes), drawn), scene.shadow.size)


def with_layers(picture: Pass, scene: Scene) -> list[Pass]:
    """Put the passes that draw into the ordinary picture before and after the one that draws its objects."""
    uncleared = dataclasses.replace(picture, clear_color=None, clear_depth=None, clear_stencil=False)
    behind, over = (
        [_with_draws(uncleared, scene, each) for each in scene.graph.layers if each.settings.layer == layer]
        for layer in ("behind", "over")
    )
    if not behind:
        return [picture, *over]
    behind[0] = dataclasses.replace(behind[0], clear_color=picture.clear_color, clear_depth=picture.clear_depth)
    return [*behind, dataclasses.replace(picture, draws=picture.draw_list, clear_color=None), *over]


def _lens(scene: Scene, node: Node, size: Size, face: int) -> Lens:
    settings, aspect = node.settings, size[0] / size[1]
    if settings.light is not None:
        light = scene.lights[settings.light]
        return face_lens(scene, position_of(scene, light), face) if settings.cube else light_lens(scene, light)
    if settings.cube:
        eye = eye_and_target(scene.camera, scene.arrangement, 1)[0] if settings.draws == "objects" else np.zeros(3)
        return face_lens(scene, eye, face)
    return (
        scene_lens(scene, scene.camera, aspect) if scene.objects else lens_of(scene.camera, scene.arrangement, aspect)
    )


def _with_draws(drawn: Pass, scene: Scene, node: Node) -> Pass:
    """Give a pass that has the right camera and lights the draws of a node."""
    is_quad = node.settings.draws == "quad"
    key = node.shader and node.shader.uniforms, scene.is_linear, is_quad or item_draws(scene)
    draws = scene.arrangement.remember(
        ("draws of", node.name), key, lambda: DrawList([_quad(scene, node)] if is_quad else _objects(scene, node))
    )
    drawn = dataclasses.replace(drawn, draws=draws, runs=None, swappable=not is_quad, name=node.name)
    if is_quad and node.shaders and _projects_its_quad(node.shaders):
        return dataclasses.replace(drawn, view=IDENTITY, projection=IDENTITY)
    return drawn


def _projects_its_quad(shaders: LinkedShaders) -> bool:
    """Say whether a quad's vertex shader takes it through a camera, as those of three.js do. That must not move it."""
    vertex = shaders.program.vertex
    quantities = {
        quantity_of(port.name)[0] for port in vertex.ports_of("uniform").values() if port.variable in vertex.used
    }
    return "projection" in quantities and not quantities.isdisjoint({"to eye", "model"})


def _blend(node: Node) -> Blend:
    return Blend(True, *BLEND_PRESETS[node.settings.blend]) if node.settings.blend else Blend()


def _quad(scene: Scene, node: Node) -> Draw:
    assert node.shader
    assert node.shaders
    item, surface = scene.arrangement.quad, plain_surface()
    dressing = dressing_of(scene, item, surface, node.shader, node.shaders)
    draw = dressed_draw(Draw(item.mesh, surface=surface, state=UNTESTED, name=node.name), _lying_still(dressing), {})
    state = dataclasses.replace(draw.state, blend=_blend(node), depth_write=node.settings.is_depth)
    return dataclasses.replace(draw, state=state)


def _lying_still(dressing: Dressing) -> Dressing:
    """The quad is already in clip space, although its fragment shader is told of the camera."""
    changing = tuple(
        dataclasses.replace(each, quantity="identity") if each.quantity in ("to clip", "to eye") else each
        for each in dressing.changing
    )
    with_shaders = dressing.with_shaders
    return dataclasses.replace(
        dressing, changing=changing, with_shaders=lambda other: _lying_still(with_shaders(other))
    )


def _objects(scene: Scene, node: Node) -> list[Draw]:
    """Every object is solid in such a pass, unless the pass blends. To a light, both sides of a face cast shadows."""
    settings, shown = node.settings, item_draws(scene)
    draws = dressed_draws(scene, shown.classic, node) if node.shaders else list(shown.every)
    if not node.shaders:
        draws = [dataclasses.replace(draw, surface=coverage_surface(draw.surface)) for draw in draws]
    is_shadow_map = settings.light is not None and settings.is_depth
    if is_shadow_map:
        draws = [draw for draw, item in zip(draws, scene.arrangement.items, strict=True) if item.settings.cast_shadows]
    if settings.layer:  # the floor is no object of the user's
        draws = draws[: len(scene.arrangement.subjects)]

    states = {
        state: dataclasses.replace(
            state,
            blend=_blend(node),
            depth_write=not settings.blend,
            depth_compare=Compare.LEQUAL if settings.layer else Compare.LESS,
            cull=Cull.NONE if is_shadow_map else state.cull,
        )
        for state in {draw.state for draw in draws}
    }
    return [dataclasses.replace(draw, state=states[draw.state]) for draw in draws]
