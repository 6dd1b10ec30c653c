"""Gives the draws of a pass the values of their shaders' uniforms."""

import dataclasses

import numpy as np

from cpu_pipeline import Frame, Pass
from cpu_pipeline.compiler.arrays import Array

from ...scene import Scene
from ...scene.pass_graph import Size
from ...scene.uniforms import as_words
from ...user_shaders.conventions import LIGHT_STRUCTS
from .dressing import Dressing, Fed
from .quantities import IDLE_LIGHT, OF_DRAW, OF_LIGHT, OF_MOMENT, Moment


def with_uniforms(frame: Frame, scene: Scene, picture_size: Size | None = None) -> Frame:
    """`picture_size` is that of the ordinary picture, if the frame is another pass's."""
    sizes = frame.size, picture_size or frame.size
    passes = tuple(_fed(each, scene, *sizes) if each.draw_list.with_user_shaders else each for each in frame.passes)
    return dataclasses.replace(frame, passes=passes)


def _fed(render_pass: Pass, scene: Scene, size: Size, picture_size: Size) -> Pass:
    known: dict[tuple[object, ...], Array | None] = {}  # the objects mostly share their shaders' settings
    of_dressing: dict[Dressing, tuple[Array, list[Fed]]] = {}
    words = {}
    for index, dressing in render_pass.draw_list.with_user_shaders.items():
        assert isinstance(dressing, Dressing)
        if dressing not in of_dressing:
            moment = Moment(scene, dressing.item.settings.material.shader, render_pass, size, picture_size)
            of_dressing[dressing] = (
                _for_pass(dressing, moment, known),
                [each for each in dressing.changing if each.quantity in OF_DRAW],
            )
        words[index] = of_dressing[dressing][0].copy()
        for fed in of_dressing[dressing][1]:
            _put(words[index], fed, _packed(fed, OF_DRAW[fed.quantity](render_pass, render_pass.draws[index])))
    return dataclasses.replace(render_pass, draws=render_pass.draw_list, uniform_words=words)


def _for_pass(dressing: Dressing, moment: Moment, known: dict[tuple[object, ...], Array | None]) -> Array:
    words, lights = dressing.words.copy(), moment.render_pass.lights
    for fed in dressing.changing:
        if fed.index >= len(lights) and fed.quantity in OF_LIGHT:
            if fed.quantity in IDLE_LIGHT:
                _put(words, fed, _packed(fed, IDLE_LIGHT[fed.quantity]))
            continue
        if fed.quantity.endswith(" product") and fed.index < len(lights):
            term = fed.quantity.split()[0]
            _put(
                words,
                fed,
                _packed(
                    fed,
                    np.multiply(lights[fed.index].color, getattr(dressing.classic.material, term))
                    * (term != "ambient"),
                ),
            )
        elif fed.quantity not in OF_DRAW:
            if (key := (fed, moment.time, moment.mouse)) not in known:
                known[key] = _packed(fed, _value(fed, moment))
            _put(words, fed, known[key])
    return words


def _value(fed: Fed, moment: Moment) -> object:
    if fed.image:
        return moment.scene.graph.size_of(fed.image, moment.picture_size)
    if fed.quantity in OF_MOMENT:
        return OF_MOMENT[fed.quantity](moment)
    kind = LIGHT_STRUCTS.get(fed.uniform.name.partition(".")[0].replace(f"[{fed.index}]", "[]"))
    lights = [light for light in moment.render_pass.lights if kind in (None, light.type.name.lower())]
    if fed.quantity in OF_LIGHT and fed.index < len(lights):
        return OF_LIGHT[fed.quantity](moment, lights[fed.index])
    return IDLE_LIGHT.get(fed.quantity)


def _packed(fed: Fed, value: object) -> Array | None:
    """Pack a value, unless the uniform that has its name is of quite another type."""
    if value is None or (np.ndim(np.asarray(value)) == 2) != (fed.kind.columns > 1):
        return None
    name = fed.uniform.name
    if name.startswith("gl_") and fed.kind.columns > 1:  # such as gl_ModelViewMatrixInverseTranspose
        matrix = np.linalg.pinv(np.asarray(value)) if "Inverse" in name else np.asarray(value)
        value = matrix.T if "Transpose" in name else matrix
    return as_words(value, fed.kind)


def _put(words: Array, fed: Fed, packed: Array | None) -> None:
    if packed is not None:
        words[fed.uniform.offset : fed.uniform.offset + len(packed)] = packed
