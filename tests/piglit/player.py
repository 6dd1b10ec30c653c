"""Turns the lines of a shader test into commands, and checks its probes."""

import dataclasses
import re

import numpy as np
from pyrr import matrix44

from cpu_pipeline.commands import (
    FORMATS,
    Attribute,
    Buffer,
    Clears,
    CommandList,
    DrawCall,
    Framebuffer,
    Geometry,
    Image,
    ImageKind,
    RenderPass,
    Slice,
    State,
    Topology,
)
from cpu_pipeline.commands.state import Compare, Polygon

from . import textures
from .script import NUMBER, number_of

CORNERS = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
# A core profile has no quads. Each becomes two triangles that end in its provoking vertex.
QUADS = {"QUADS": (4, (0, 1, 3, 1, 2, 3)), "QUAD_STRIP": (2, (0, 1, 3, 2, 0, 3))}


class Player:
    def __init__(self, script, executor):
        self.program, self.executor, self.size = script.link(), executor, script.size
        self.attributes = script.attributes()
        color, depth = (Slice(Image(ImageKind.TWO_D, FORMATS[name], self.size)) for name in ("rgba8", "depth24"))
        self.framebuffer, self.passes = Framebuffer((color,), depth), []
        self.state = State(depth_compare=Compare.ALWAYS, depth_write=False, shader_sizes_points=False)
        self.clears = Clears(((0, 0, 0, 0),), 1.0)
        self.tolerance, self.color = [0.012] * 4, (1, 1, 1, 1)
        self.units, self.active_unit, self.unit_of_sampler, self.uniforms = {}, 0, {}, {}
        self.set_built_in("gl_LightSource[0].constantAttenuation", 1)
        self.set_built_in("gl_LightSource[0].ambient", (0, 0, 0, 1))
        self.project(np.eye(4))

    def play(self, line):
        words = re.findall(r"[\w.\[\]]+", line)
        numbers = [float(each) for each in re.findall(NUMBER, line) if "x" not in each]
        match words:
            case ["uniform", _, name, *_]:
                self.set_uniform(
                    name, re.findall(NUMBER, line.split(name, 1)[1] if "[" in name else line.split(None, 3)[3])
                )
            case ["clear", "color", *_]:
                self.clears = self.clears._replace(colors=(tuple(numbers),))
            case ["clear", "depth", _]:
                self.clears = self.clears._replace(depth=numbers[0])
            case ["clear"]:
                self.passes.append(RenderPass(self.framebuffer, clears=self.clears))
            case ["ortho", *_]:
                self.project(_orthographic(*(numbers or (0, self.size[0], 0, self.size[1]))))
            case ["frustum", *_]:
                self.project(matrix44.create_perspective_projection_from_bounds(*numbers, dtype=float).T)
            case ["draw", "rect", *_]:
                self.draw_rectangle(numbers, "ortho" in words)
            case ["draw", "instanced", "rect", *_]:
                self.draw_rectangle(numbers[1:], "ortho" in words, int(numbers[0]))
            case ["draw", "arrays", "instanced", primitive, *_] | ["draw", "arrays", primitive, *_]:
                self.draw_arrays(primitive.removeprefix("GL_"), *map(int, numbers))
            case ["probe", *_] | ["relative", "probe", *_]:
                self.probe(words, numbers)
            case ["tolerance", *_]:
                self.tolerance = numbers
            case ["color", *_]:
                self.color = tuple(numbers)
            case ["texture", kind, *_]:
                self.active_unit = int(numbers[0])
                self.units[self.active_unit] = textures.sampler_of(kind, numbers[1:])
            case ["texparameter", _, name, value]:
                self.units[self.active_unit] = textures.with_parameter(self.units[self.active_unit], name, value)
            case ["light", number, name, *_]:
                self.set_built_in(f"gl_LightSource[{number}].{name[3:].lower()}", numbers[1:])
            case ["link" | "hint", *_]:
                pass
            case _:
                self.state = dataclasses.replace(self.state, **self.change_of_state(words))

    def change_of_state(self, words):
        match words:
            case ["enable", "GL_DEPTH_TEST"]:
                return {"depth_compare": Compare.LESS, "depth_write": True}
            case ["enable", "GL_PROGRAM_POINT_SIZE"]:
                return {"shader_sizes_points": True}
            case ["enable" | "disable" as verb, name] if name.startswith("GL_CLIP_PLANE"):
                bit, before = 1 << int(name[-1]), self.state.clip_distances
                return {"clip_distances": before | bit if verb == "enable" else before & ~bit}
            case ["polygon", "mode", _, mode]:
                return {"polygon": Polygon[mode.removeprefix("GL_")]}
            case ["provoking", "vertex", which]:
                return {"first_vertex_provokes": which == "first"}
        raise NotImplementedError(" ".join(words))

    def set_built_in(self, name, value):
        if name in self.program.layout.uniforms:
            self.uniforms[name] = value

    def set_uniform(self, name, texts):
        known = self.program.layout.uniforms
        uniform = known.get(name) or known[f"{name}[0]"]
        if uniform.type.name.endswith(("D", "Shadow", "Rect", "Cube", "Array", "Buffer")):
            self.unit_of_sampler[uniform.name] = int(texts[0])
        else:
            numbers = [number_of(text, uniform.type.scalar) for text in texts]
            self.uniforms[uniform.name] = (numbers + [0] * 16)[: uniform.type.size]

    def project(self, matrix):
        for name, value in {"ModelView": np.eye(4), "Projection": matrix, "ModelViewProjection": matrix}.items():
            self.set_built_in(f"gl_{name}Matrix", value.T)
        self.set_built_in("gl_NormalMatrix", np.eye(3))

    def draw_rectangle(self, numbers, is_in_pixels, instances=1):
        (left, bottom, width, height), (s, t, wide, tall) = numbers[:4], numbers[4:] or (0, 0, 0, 0)
        places = CORNERS * (width, height) + (left, bottom)
        if is_in_pixels:
            places = places * 2 / self.size - 1
        position, uv = (
            Attribute(Buffer(each.astype(np.float32)), 2) for each in (places, CORNERS * (wide, tall) + (s, t))
        )
        attributes = {"piglit_vertex": position, "vertex": position, "piglit_texcoord": uv, "gl_MultiTexCoord0": uv}
        self.draw(attributes, topology=Topology.TRIANGLE_STRIP, count=4, instances=instances)

    def draw_arrays(self, primitive, first, count, instances=1):
        if primitive not in QUADS:
            self.draw(self.attributes, topology=Topology[primitive], first=first, count=count, instances=instances)
            return
        step, corners = QUADS[primitive]
        indices = np.add.outer(np.arange(0, count - 3, step), corners).astype(np.uint32).ravel()
        self.draw(self.attributes, first=first, indices=indices)

    def draw(self, attributes, **layout):
        given = {
            "gl_Color": self.color,
            "gl_Normal": (0, 0, 1, 1),
            "gl_Vertex": attributes.get("piglit_vertex"),
            **attributes,
        }
        fed = {each.name: given[each.name] for each in self.program.inputs if given.get(each.name)}
        units = {name: self.unit_of_sampler.get(name, 0) for name in self.program.sampler_types}
        samplers = {name: self.units[unit] for name, unit in units.items() if unit in self.units}
        call = DrawCall(
            self.program, Geometry(fed, **layout), self.state, self.program.pack(self.uniforms), samplers=samplers
        )
        self.passes.append(RenderPass(self.framebuffer, (call,)))

    def probe(self, words, numbers):
        self.executor.draw(CommandList(tuple(self.passes), starts_afresh=True))
        self.passes = []
        if "depth" in words:
            image = self.executor.read(self.framebuffer.depth_stencil)[0]
        else:
            image = self.executor.read(self.framebuffer.colors[0])[0, :, :, : 4 if "rgba" in words else 3]
        count = 0 if "all" in words else 4 if "rect" in words else 2
        scale = np.resize(self.size, count) if "relative" in words else 1
        place = np.multiply(numbers[:count], scale).astype(int).tolist() or [0, 0, *self.size]
        (x, y), (width, height) = np.minimum(place[:2], np.subtract(self.size, 1)), place[2:] or (1, 1)
        seen, channels = image[y : y + height, x : x + width] / (1 if "depth" in words else 255), image.shape[2]
        is_wrong = (np.abs(seen - numbers[count:][:channels]) > self.tolerance[:channels]).any(axis=2)
        assert "warn" in words or not is_wrong.any(), f"{' '.join(words)}: {seen[is_wrong][0].round(3)}"


def _orthographic(left, right, bottom, top):
    matrix = np.diag([2 / (right - left), 2 / (top - bottom), -1, 1])
    matrix[:2, 3] = -(right + left) / (right - left), -(top + bottom) / (top - bottom)
    return matrix
