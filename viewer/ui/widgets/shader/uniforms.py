"""A control for each uniform of a scene's shaders."""

import re
from collections.abc import Iterator

import numpy as np
from imgui_bundle import imgui

from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.interface.uniforms import Uniform
from cpu_pipeline.glsl.program import Program
from cpu_pipeline.glsl.types import Basic

from ....errors import RastertwinError, printable
from ....passes.materials import item_draws, plain_surface
from ....passes.plan import plan
from ....passes.user_shaders.dressing import Dressing, dressing_of
from ....rendering.picture import Size
from ....scene import Scene
from ....scene.uniforms import by_uniform, from_words, is_fed, sampler_table
from .. import theme
from ..controls import ON_ENTER, Controls
from ..theme import em

MOST_CONTROLS = 100  # for one table of uniforms
COLOR_NAME = re.compile(r"colou?r|tint|albedo|ink|sky|ambient|diffuse|specular", re.IGNORECASE)


def draw_uniforms(controls: Controls, size: Size) -> None:
    for table, title, dressing in _tables(controls.scene):
        imgui.push_id(table + title)
        uniforms = [each for each in dressing.program.uniforms if not re.match("(rt|gl)_", each.name)]
        uniforms = [each for each in uniforms if each.name not in dressing.reads]
        of_object = dressing.item.settings.material.shader
        if title and uniforms and of_object and not of_object.names_a_stage:
            # The scene's controls reach this object too, so its own stay folded until it sets one of them.
            given = by_uniform(of_object.uniforms, dressing.program.layout.uniforms)
            sets_any = any(each.name in given for each in uniforms)
            if imgui.tree_node_ex(theme.label(title), imgui.TreeNodeFlags_.default_open if sets_any else 0):
                _draw_table(controls, table, "", dressing, uniforms, size)
                imgui.tree_pop()
        else:
            _draw_table(controls, table, title, dressing, uniforms, size)
        imgui.pop_id()


def _draw_table(
    controls: Controls, table: str, title: str, dressing: Dressing, uniforms: list[Uniform], size: Size
) -> None:
    """Those that the scene feeds by their names are folded away. Moving one of them overrides the scene."""
    scene = controls.scene
    given = by_uniform(dressing.settings.uniforms, dressing.program.layout.uniforms)
    fed = [each for each in uniforms if is_fed(each) and each.name not in given and not each.initial]
    if dressing.item is scene.arrangement.quad:  # a pass, of which only the scene's uniforms are at hand
        uniforms, fed = [each for each in uniforms if each not in fed], []
    if title and uniforms:
        imgui.separator_text(theme.label(title))
    for uniform in [each for each in uniforms if each not in fed][:MOST_CONTROLS]:
        _control(controls, table, uniform, dressing.words, given)
    if fed and imgui.tree_node("Uniforms that the scene feeds"):
        words = _as_drawn(scene, dressing, size)
        for uniform in fed[:MOST_CONTROLS]:
            _control(controls, table, uniform, words, given)
        imgui.tree_pop()


def draw_captured_uniforms(controls: Controls) -> None:
    """With a draw chosen, the controls change that draw alone. Otherwise they change every draw."""
    scene = controls.scene
    captured, number = scene.captured, scene.capture.command
    assert captured
    indices = [number - 1] if number else captured.frame.draws
    steps = (captured.steps[index] for index in indices if captured.tables.commands[index].kind == "draw")
    draws = {step.draw.draws[0].program: step.draw.draws[0] for step in steps if step.draw}
    shown: set[str] = set()
    table = f"capture.uniforms.{number}" if number else "capture.uniforms"
    for program, draw in draws.items():
        assert isinstance(program, Program)
        given = {each.name: None for each in program.uniforms if scene.value(f"{table}.{each.name}") is not None}
        for uniform in program.uniforms:
            is_plain = isinstance(uniform.type, Basic) and not (uniform.block or uniform.name.startswith("gl_"))
            if is_plain and uniform.name not in shown and len(shown) < MOST_CONTROLS:
                if not shown:
                    imgui.separator_text(f"Uniforms of command {number}" if number else "Uniforms, for every draw")
                shown.add(uniform.name)
                _control(controls, table, uniform, np.asarray(draw.uniforms), dict(given))


def _tables(scene: Scene) -> Iterator[tuple[str, str, Dressing]]:
    """List the key of each table of uniforms that is in use, with a title and one draw's dressing."""

    def find() -> dict[str, tuple[str, Dressing]]:
        indices = {id(each): index for index, each in enumerate(scene.objects)}
        found: dict[str, tuple[str, Dressing]] = {}
        sharing: Dressing | None = None  # of an object that has a table of its own, but the scene's shaders
        for draw in item_draws(scene).every:
            if isinstance(worn := draw.surface.shaders, Dressing) and len(found) < MOST_CONTROLS:
                of_object = worn.item.settings.material.shader
                if of_object and (index := indices.get(id(worn.item.settings))) is not None:
                    found.setdefault(f"object.{index}.material.shader.uniforms", (worn.item.name, worn))
                    if not of_object.names_a_stage:
                        sharing = worn
                else:
                    found.setdefault("shader.uniforms", ("", worn))
        if sharing and "shader.uniforms" not in found:
            of_scene = dressing_of(scene, sharing.item, sharing.classic, scene.shader, sharing.shaders)
            found["shader.uniforms"] = ("", of_scene)
        return dict(sorted(found.items(), key=lambda each: bool(each[1][0])))

    try:
        tables = scene.arrangement.remember("uniform tables", (scene.shader.uniforms, scene.render), find)
        of_passes = scene.arrangement.remember("passes' tables", scene.graph, lambda: _tables_of_passes(scene))
    except RastertwinError:  # the OpenGL thread reports it
        return
    yield from ((key, *each) for key, each in tables.items())
    yield from of_passes


def _tables_of_passes(scene: Scene) -> list[tuple[str, str, Dressing]]:
    """A pass that the scene does not list, such as one of `post`, takes its uniforms from the scene's shader."""
    keys = {each.name: f"pass.{index}.uniforms" for index, each in enumerate(scene.arrangement.passes)}
    nodes = [
        each
        for each in (*scene.graph.order, *scene.graph.layers)
        if each.settings not in scene.arrangement.implied_passes
    ]
    return [
        (
            keys.get(node.name, "shader.uniforms"),
            node.name,
            dressing_of(scene, scene.arrangement.quad, plain_surface(), node.shader, node.shaders),
        )
        for node in nodes
        if node.shader and node.shaders
    ]


def _as_drawn(scene: Scene, dressing: Dressing, size: Size) -> Array:
    for each in reversed(plan(scene, size).passes):
        for index, worn in each.draw_list.with_user_shaders.items():
            if isinstance(worn, Dressing) and worn.item is dressing.item and worn.program is dressing.program:
                return each.uniform_words[index]
    return dressing.words


def _control(controls: Controls, table: str, uniform: Uniform, words: Array, given: dict[str, object]) -> None:
    name, kind = uniform.name, uniform.type
    key = f"{table}.{name}"
    is_set = controls.scene.value(key) is not None
    imgui.push_id(name)
    controls.name(key, name, theme.INK if name in given else theme.DIM, kind.name)
    imgui.set_next_item_width(-em(1.7) if is_set else -1)
    value: object
    if isinstance(kind, Basic):
        changed, value = _numbers(name, kind, from_words(words[uniform.offset :][: kind.size], kind))
    else:
        settings = {key: each for key, each in sampler_table(given.get(name)).items() if key != "texture"}
        image = sampler_table(given.get(name)).get("texture")
        changed, typed = imgui.input_text_with_hint("##", "an image", printable(image or ""), ON_ENTER)
        value = settings | {"texture": typed} if settings and typed else typed or None
    controls.places[key] = (*imgui.get_item_rect_min(), *imgui.get_item_rect_max())
    if changed:
        controls.changes[key] = value
    if is_set:
        controls.unset_button(key)
    imgui.pop_id()


def _numbers(name: str, kind: Basic, numbers: list[float]) -> tuple[bool, object]:
    if kind.columns == 1:
        changed, row = _row(name, kind.scalar, numbers)
        return changed, row if kind.size > 1 else row[0]
    rows, width = [], imgui.calc_item_width()
    imgui.begin_group()
    for index, row in enumerate(np.reshape(numbers, (kind.columns, kind.rows)).T.tolist()):
        imgui.push_id(index)
        imgui.set_next_item_width(width)
        rows.append(_row("", "float", row))
        imgui.pop_id()
    imgui.end_group()
    return any(changed for changed, _ in rows), [row for _, row in rows]


def _row(name: str, scalar: str, numbers: list[float]) -> tuple[bool, list[float]]:
    if scalar == "bool":
        boxes = []
        for index, number in enumerate(numbers):
            if index:
                imgui.same_line()
            boxes.append(imgui.checkbox(f"##{index}", bool(number)))
        return any(changed for changed, _ in boxes), [value for _, value in boxes]
    if scalar == "float" and len(numbers) > 2 and COLOR_NAME.search(name):
        flags = imgui.ColorEditFlags_.float | imgui.ColorEditFlags_.hdr * (max(numbers) > 1)
        changed, new = getattr(imgui, f"color_edit{len(numbers)}")("##", numbers, flags)
        return changed, [round(each, 4) for each in new]
    if scalar == "float":
        widget, settings = "drag_float", (max(*map(abs, numbers), 0.3) / 150, 0, 0, "%.4g")
    else:
        widget, settings = "drag_int", (0.1, 0, (2**31 - 1) * (scalar == "uint"), "%d")
        numbers = [min(each, 2**31 - 1) for each in numbers]
    if len(numbers) == 1:
        changed, *new = getattr(imgui, widget)("##", numbers[0], *settings)
    else:
        changed, new = getattr(imgui, f"{widget}{len(numbers)}")("##", numbers, *settings)
    return changed, [float(f"{each:.6g}") if scalar == "float" else each for each in new]
