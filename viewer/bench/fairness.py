"""Is OpenGL a fair opponent? Its generated shaders race against plain ones, written for just one scene."""

from collections.abc import Iterator
from typing import cast

import moderngl
import numpy as np
from numpy.typing import ArrayLike

from cpu_pipeline import Frame
from cpu_pipeline.classic.surface import LightType
from cpu_pipeline.classic.to_commands import to_commands
from cpu_pipeline.compiler.arrays import Array

from ..compare.metrics import pixel_errors
from ..passes import plan
from .measure import Bench, Row, in_turns, row_of, seconds_of
from .scenes import FRAMES, at_turn

VERTEX = """#version 330 core
uniform mat4 to_clip, to_eye;
in vec3 position, normal; in vec2 uv;
out vec3 eye, eye_normal; out vec2 at;
void main() {
    gl_Position = to_clip * vec4(position, 1);
    eye = (to_eye * vec4(position, 1)).xyz; eye_normal = mat3(to_eye) * normal; at = uv * UV_SCALE;
}"""
FRAGMENT = """#version 330 core
uniform sampler2D image; uniform vec4 diffuse, specular; uniform vec3 ambient, lights[8], colors[8];
in vec3 eye, eye_normal; in vec2 at;
out vec4 color;
void main() {
    if (TEXTURED) { color = texture(image, at); return; }
    vec3 normal = normalize(eye_normal), to_eye = normalize(-eye), lit = ambient, shine = vec3(0);
    for (int index = 0; index < LIGHTS; index++) {
        vec3 to_light = DIRECTIONAL ? lights[index] : normalize(lights[index] - eye);
        float lambert = dot(normal, to_light);
        lit += colors[index] * max(lambert, 0.0);
        if (SHINY && lambert > 0.0)
            shine += colors[index] * pow(max(dot(normal, normalize(to_light + to_eye)), 0.0), specular.a);
    }
    color = vec4(min(lit * diffuse.rgb, 1.0) + shine * specular.rgb, diffuse.a);
}"""


class PlainRenderer:
    """A hand-written OpenGL renderer, for one pass whose draws share a mesh and differ only in place and colour."""

    def __init__(self, context: moderngl.Context, frame: Frame) -> None:
        draw, lights = frame.passes[0].draws[0], frame.passes[0].lights
        base = draw.surface.base
        constants = {
            "UV_SCALE": float(base.u_row[0]),
            "TEXTURED": bool(base.texture),
            "LIGHTS": len(lights),
            "DIRECTIONAL": lights[0].type == LightType.DIRECTIONAL,
            "SHINY": any(draw.surface.material.specular),
        }
        defines = "".join(f"\n#define {name} {str(value).lower()}" for name, value in constants.items())
        self.context = context
        vertex, fragment = (each.replace("core", "core" + defines, 1) for each in (VERTEX, FRAGMENT))
        self.program = context.program(vertex, fragment)
        arrays = {"position": draw.mesh.positions, "normal": draw.mesh.normals, "uv": draw.mesh.uvs}
        used = [
            (context.buffer(values), f"{values.shape[1]}f", name)
            for name, values in arrays.items()
            if values is not None and self.program.get(name, None)
        ]
        self.array = context.vertex_array(self.program, used, context.buffer(draw.mesh.indices))
        self.target = context.framebuffer([context.texture(frame.size, 4)], context.depth_renderbuffer(frame.size))
        self.image = base.texture and context.texture(base.texture.texels.shape[1::-1], 4, base.texture.texels)
        if self.image:
            self.image.build_mipmaps()

    def _set(self, **uniforms: ArrayLike) -> None:
        for name, values in uniforms.items():
            if isinstance(uniform := self.program.get(name, None), moderngl.Uniform):
                uniform.write(np.resize(np.asarray(values, np.float32), uniform.array_length * uniform.dimension))

    def draw(self, frame: Frame) -> None:
        render_pass, blended = frame.passes[0], frame.passes[0].draws[0].state.blend.enabled
        self.target.depth_mask = True
        self.target.use()
        red, green, blue = render_pass.clear_color or (0, 0, 0)
        self.target.clear(color=(red, green, blue, 1.0))
        self.target.depth_mask = not blended
        self.context.enable_only(moderngl.DEPTH_TEST | moderngl.CULL_FACE | moderngl.BLEND * blended)
        self.context.blend_func, self.context.cull_face = (moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA), "back"
        if self.image:
            self.image.use(0)
        lights = [
            np.negative(each.direction) if each.type == LightType.DIRECTIONAL else each.position
            for each in render_pass.lights
        ]
        self._set(
            ambient=render_pass.lighting.ambient,
            lights=np.array(lights),
            colors=[each.color for each in render_pass.lights],
        )
        matrices = [render_pass.transforms[name].transpose(0, 2, 1).copy() for name in ("to_clip", "to_eye")]
        to_clip = cast(moderngl.Uniform, self.program["to_clip"])
        to_eye = self.program.get("to_eye", None)
        last = None
        for index in dict.fromkeys(render_pass.schedule[:, 0].tolist()):
            if (material := render_pass.draws[index].surface.material) is not last:
                self._set(
                    diffuse=(*material.diffuse, material.opacity), specular=(*material.specular, material.shininess)
                )
            to_clip.write(matrices[0][index])
            if isinstance(to_eye, moderngl.Uniform):
                to_eye.write(matrices[1][index])
            self.array.render()
            last = material
        self.context.finish()

    def read(self) -> Array:
        return np.frombuffer(self.target.read(components=4), np.uint8).reshape(*self.target.size[::-1], 4)[::-1]


def _row(bench: Bench, name: str) -> Row:
    gpu = bench.paths.gpu
    scene = FRAMES[name]()
    size = bench.sizes[0]
    plain = PlainRenderer(gpu.context, plan(scene, size))

    def turn(index: int) -> tuple[float, float]:
        frame = plan(at_turn(scene, index), size)
        _ = frame.passes[0].transforms, frame.passes[0].schedule
        return seconds_of(gpu.draw, to_commands(frame)), seconds_of(plain.draw, frame)

    pairs = in_turns(turn, bench.turns)
    differing = 100 * float((pixel_errors(plain.read(), gpu.framebuffer.read_color()) > 2).mean())
    return row_of(f"OpenGL path: {name}", "plain shader", pairs, differing=differing)


def fairness_rows(bench: Bench) -> Iterator[Row]:
    names = (
        "6 thousand triangles",
        "a million triangles",
        "trilinear texture",
        "eight blended layers",
        "eight lights",
        "2,000 small objects",
    )
    return (_row(bench, name) for name in names if bench.wants(name))
