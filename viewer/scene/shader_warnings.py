"""What a scene's shaders ask for in vain, and what they give that nothing takes."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from cpu_pipeline.glsl.interface.uniforms import Uniform
from cpu_pipeline.glsl.types import Opaque

from ..formats.limits import FormatError
from ..formats.shadertoy import SOUND, export_and_tab, read_export
from ..user_shaders.conventions import known_uniforms, quantity_of
from ..wording import suggestion
from .shader import Shader
from .uniforms import by_uniform, is_fed, sampler_table

if TYPE_CHECKING:
    from ..user_shaders.programs import LinkedShaders
    from .scene import Scene

MOST_WARNINGS = 12


def shader_warnings(scene: "Scene") -> tuple[str, ...]:
    def compute() -> tuple[str, ...]:
        return tuple(sorted(set(_warnings(scene)))[:MOST_WARNINGS])

    return scene.arrangement.remember("shader warnings", scene.shader.uniforms, compute)


def wants_test_picture(sampler: Uniform, is_on_quad: bool) -> bool:
    """Say whether an unset sampler gets a test picture. On a model it gets the material's map, or black."""
    quantity = quantity_of(sampler.name)[0]
    return (is_on_quad and quantity in (None, "base map")) or (sampler.name.startswith("iChannel") and not quantity)


def _warnings(scene: "Scene") -> Iterator[str]:
    graph = scene.graph
    passes = [each for each in (*graph.order, *graph.layers) if each.shaders]
    programs = [each.shaders for each in passes if each.shaders]
    for shader, shaders in scene.shaders_of_objects():
        yield from _of_program(scene, shader, shaders, scene.fills_picture, outputs=1)
        yield from _unknown("shader", shader.uniforms, [shaders, *programs])
    if not scene.shaders_of_objects() and programs:
        yield from _unknown("shader", scene.shader.uniforms, programs)
    for node in passes:
        assert node.shader
        assert node.shaders
        settings = node.settings
        yield from _of_program(scene, node.shader, node.shaders, settings.draws == "quad", len(settings.outputs) or 1)
        yield from _unknown(f"the pass '{node.name}'", settings.uniforms, [node.shaders])
    if not any("gl_InstanceID" in each.code for each in scene.arrangement.shaders.values()):
        for index in (index for index, each in enumerate(scene.objects) if each.instances > 1):
            yield f"object.{index}.instances: no vertex shader reads gl_InstanceID, so they all lie in one place"
    yield from _of_export(scene)


def _of_export(scene: "Scene") -> Iterator[str]:
    name = scene.shader.fragment or ""
    if tab := export_and_tab(scene.arrangement.assets.paths.get(name, Path(name))):
        try:
            has_sound = SOUND in read_export(tab[0]).tabs
        except FormatError:  # it has changed since it was opened
            return
        if has_sound:
            yield f"{tab[0].name}: the Sound tab is left out, since Rastertwin plays no sound"


def _unknown(owner: str, given: Mapping[str, object], programs: list["LinkedShaders"]) -> Iterator[str]:
    uniforms = {name: each for shaders in programs for name, each in shaders.program.layout.uniforms.items()}
    prefix = "shader.uniforms." if owner == "shader" else f"{owner}: uniforms."
    for name in sorted(by_uniform(given, uniforms).keys() - uniforms.keys())[:MOST_WARNINGS]:
        if not name.startswith("iChannel"):  # an export sets channels that its code never reads
            yield f"{prefix}{name}: the shaders have no such uniform{suggestion(name, uniforms)}"


def _of_program(
    scene: "Scene", shader: Shader, shaders: "LinkedShaders", is_on_quad: bool, outputs: int
) -> Iterator[str]:
    program = shaders.program
    values = by_uniform(shader.uniforms, program.layout.uniforms)
    yield from shaders.warnings
    for output in program.outputs:
        if output.location >= outputs and output.port.variable in program.fragment.written:
            name = program.fragment.dialect.original(output.port.name)
            where = output.port.place if output.port.place.file.is_users else program.fragment.source.file.name
            yield f"{where}: nothing takes the output '{name}': give it an image in a pass's `outputs`"

    named: set[str] = set()  # an array gets one warning
    for uniform in program.uniforms:
        whole = uniform.name.partition("[")[0]
        if whole not in named and (warning := _of_uniform(scene, uniform, values.get(uniform.name), is_on_quad)):
            named.add(whole)
            yield f"{uniform.place}: {warning}" if uniform.place.file.is_users else warning


def _of_uniform(scene: "Scene", uniform: Uniform, given: object, is_on_quad: bool) -> str | None:
    name, is_sampler = uniform.name, isinstance(uniform.type, Opaque)
    table = sampler_table(given)
    if is_sampler and scene.graph.read_by(name, given):
        return None
    if is_sampler and "missing" in table and not table.get("texture"):
        missing = str(table["missing"])
        state = "cannot be played here" if missing.startswith("the ") else "is not beside the export"
        return f"{name}: {missing} {state}, so a stand-in ({table.get('stand_in')}) takes its place"
    if given is not None or uniform.initial:
        return None

    hint = suggestion(name, [each for each in (*known_uniforms(), *scene.graph.makers) if each != name])
    cure = ": set it" + hint.replace(":", ", or", 1)
    if uniform.type.name in ("sampler2D", "samplerCube", "sampler3D") and wants_test_picture(uniform, is_on_quad):
        return f"nothing feeds the uniform '{name}', so it shows a test picture: set it to an image's name"
    if is_fed(uniform):
        return None
    return f"nothing feeds the uniform '{name}', so it is {'black' if is_sampler else 'zero'}{cure}"
