"""From a Frame of the classic pipeline to commands.

The picture, its depth, the light mask and the shadow maps become ordinary images. Frames of the same size get the same
ones, so an executor keeps them from one frame to the next.
"""

import dataclasses
import weakref
from collections.abc import Hashable

import numpy as np

from ..commands import (
    FORMATS,
    Clears,
    CommandError,
    CommandList,
    DrawCall,
    Filtering,
    Framebuffer,
    Image,
    ImageKind,
    RenderPass,
    Sampler,
    Slice,
)
from ..commands.draws import DrawCalls
from ..commands.formats import RGBA8, SRGB8_ALPHA8, Format
from ..compiler.arrays import Array
from .frame import DepthFormat, Draw, DrawList, Frame, Pass
from .program import ATTRIBUTES, CLASSIC, DEPTH_LAYERS, LIGHT_MASK, LIGHT_MASK_SAMPLES
from .surface import LAYERS

DEPTH_FORMATS = {
    DepthFormat.BITS_16: FORMATS["depth16"],
    DepthFormat.BITS_24: FORMATS["depth24_stencil8"],
    DepthFormat.FLOAT: FORMATS["depth32f"],
}

_images: weakref.WeakValueDictionary[Hashable, Image] = weakref.WeakValueDictionary()
_framebuffers: weakref.WeakValueDictionary[Hashable, Framebuffer] = weakref.WeakValueDictionary()
_calls: weakref.WeakKeyDictionary[Draw, DrawCall] = weakref.WeakKeyDictionary()
_samplers: weakref.WeakValueDictionary[Hashable, "_Shadows"] = weakref.WeakValueDictionary()


class _Shadows(dict[str, Sampler]):
    """The samplers of the light mask and the shadow maps. Unlike a plain dict, this can be kept weakly."""


_NO_SHADOWS = _Shadows()


def to_commands(frame: Frame) -> CommandList:
    shadows = _shadows_of(frame)
    passes = tuple([_render_pass(frame, each, shadows) for each in frame.passes])
    depth_format = frame.passes[-1].depth_format if frame.passes else DepthFormat.BITS_24
    return CommandList(passes, _framebuffer(frame, "picture", depth_format), frame.supersampling, starts_afresh=True)


def classic_pass(render_pass: RenderPass) -> Pass | None:
    """Give the Pass that a render pass was made of, if it was. Their draws have the same indices."""
    return render_pass.shared_uniforms if isinstance(render_pass.shared_uniforms, Pass) else None


def required_pass(render_pass: RenderPass) -> Pass:
    """Give the Pass of a render pass that has draws of the built-in program."""
    shared = classic_pass(render_pass)
    if shared is None or len(shared.draws) != len(render_pass.draws):
        raise CommandError("the draws of the built-in program share a Pass, which has a Draw for each draw")
    return shared


def _render_pass(frame: Frame, each: Pass, shadows: _Shadows) -> RenderPass:
    draws = each.draw_list
    calls, orders = draws.kept.get("calls", None, lambda: _calls_of(draws))
    if each.depth_layer is None:
        framebuffer = _framebuffer(frame, "light mask" if each.to_light_mask else "picture", each.depth_format)
        colors = () if each.clear_color is None else ((*each.clear_color, 1.0),)
    else:
        framebuffer, colors = _layer_framebuffer(shadows, each.depth_layer), ()
    return RenderPass(
        framebuffer,
        calls,
        Clears(colors, each.clear_depth, 0 if each.clear_stencil else None),
        each.viewport and tuple(each.viewport),  # type: ignore[arg-type]
        (each.depth_range[0], each.depth_range[1]),
        samplers=shadows if each.draws_picture else _NO_SHADOWS,
        shared_uniforms=each,
        uniforms=each.uniform_words,
        orders=orders,
        runs=each.runs,
        content_key=None if each.depth_layer is None else each,
        name=each.name,
    )


def _calls_of(draws: DrawList) -> tuple[DrawCalls, dict[int, Array]]:
    """A draw that is only reordered keeps its call, so that an executor need not bind it again."""
    calls = DrawCalls([_calls.get(draw.original or draw) or draw_call(draw.original or draw) for draw in draws])
    return calls, {
        index: np.asarray(draw.order, np.int64) for index, draw in enumerate(draws) if draw.order is not None
    }


def draw_call(draw: Draw) -> DrawCall:
    surface = draw.surface
    if shaders := surface.shaders:
        geometry = draw.mesh.geometry(shaders.attributes)
        if shaders.instances != 1:
            geometry = dataclasses.replace(geometry, instances=shaders.instances)
        call = DrawCall(shaders.program, geometry, draw.state, samplers=shaders.samplers, name=draw.name)
    else:
        layers = {f"{name}_image": getattr(surface, name) for name in LAYERS}
        samplers = {
            name: layer.texture.sampler(layer.filtering, layer.wrap_u, layer.wrap_v)
            for name, layer in layers.items()
            if layer.texture
        }
        call = DrawCall(CLASSIC, draw.mesh.geometry(ATTRIBUTES), draw.state, surface, samplers=samplers, name=draw.name)
    _calls[draw] = call
    return call


def _image(name: str, image_format: Format, size: tuple[int, int], samples: int = 1, layers: int = 0) -> Image:
    image = _images.get(key := (name, image_format, *size, samples, layers))
    if image is None:
        kind = ImageKind.TWO_D_ARRAY if layers else ImageKind.MULTISAMPLE if samples > 1 else ImageKind.TWO_D
        image = _images[key] = Image(kind, image_format, (size[0], size[1]), max(layers, 1), samples=samples, name=name)
    return image


def _framebuffer(frame: Frame, name: str, depth_format: DepthFormat) -> Framebuffer:
    """Give the framebuffer of the picture or of the light mask. The two share their depth."""
    framebuffer = _framebuffers.get(key := (name, depth_format, *frame.size, frame.samples, frame.is_srgb))
    if framebuffer is None:
        color_format = SRGB8_ALPHA8 if frame.is_srgb and name == "picture" else RGBA8
        framebuffer = _framebuffers[key] = Framebuffer(
            colors=(Slice(_image(name, color_format, frame.size, frame.samples)),),
            depth_stencil=Slice(_image("depth", DEPTH_FORMATS[depth_format], frame.size, frame.samples)),
            resolve=Slice(_image(name, color_format, frame.size)) if frame.samples > 1 and name == "picture" else None,
        )
    return framebuffer


def _layer_framebuffer(shadows: _Shadows, layer: int) -> Framebuffer:
    image = shadows[DEPTH_LAYERS].image
    assert image
    framebuffer = _framebuffers.get(key := (id(image), layer))
    if framebuffer is None:
        framebuffer = _framebuffers[key] = Framebuffer(depth_stencil=Slice(image, layer=layer))
    return framebuffer


def _shadows_of(frame: Frame) -> _Shadows:
    layers, has_mask = frame.layer_count, any(each.to_light_mask for each in frame.passes)
    if not (layers or has_mask):
        return _NO_SHADOWS
    shadows = _samplers.get(key := (*frame.size, frame.samples, frame.layer_size, layers, has_mask))
    if shadows is None:
        shadows, nearest = _Shadows(), Filtering.NEAREST
        if has_mask:
            mask = _image("light mask", RGBA8, frame.size, frame.samples)
            name = LIGHT_MASK if frame.samples == 1 else LIGHT_MASK_SAMPLES
            shadows[name] = Sampler(mask, nearest, nearest, reads_same_pixel=True)
        if layers:
            maps = _image("shadow maps", FORMATS["depth24"], (frame.layer_size, frame.layer_size), layers=layers)
            shadows[DEPTH_LAYERS] = Sampler(maps, nearest, nearest)
        _samplers[key] = shadows
    return shadows
