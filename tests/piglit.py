"""Plays piglit's shader tests on the CPU path, with no OpenGL: `python -m tests.piglit FOLDER` prints the counts.

A test that needs what the product does not have is left out, under the name of what it needs.
"""

import collections
import dataclasses
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from pyrr import matrix44

from cpu_pipeline import Draw, Frame, Material, Mesh, Pass, State, Surface, Texture
from cpu_pipeline.classic.shaders.varyings import IN_TANGENT
from cpu_pipeline.classic.surface import Shading
from cpu_pipeline.classic.texture import Filter, Wrap
from cpu_pipeline.classic.user_shaders import Image, Sampler, UserShaders
from cpu_pipeline.commands.state import Compare, Polygon
from cpu_pipeline.executor import Executor
from cpu_pipeline.glsl.errors import ShaderError, SourceFile
from cpu_pipeline.glsl.linking import link
from cpu_pipeline.glsl.shader import Source, compile_shader
from cpu_pipeline.runtime.framebuffer import to_image

LEFT_OUT = {
    "geometry shaders": r"\[(geometry|compute|tessellation)",
    "several files for one stage": r"\[(vertex|fragment) shader\][\s\S]*\n\[\1 shader\]",
    "two-sided colours and glShadeModel": r"\n(enable GL_VERTEX_PROGRAM_TWO_SIDE|shade model|provoking vertex)",
    "quads": r"gl_PrimitiveID[\s\S]*\ndraw arrays GL_QUAD",
    "clip planes": r"\n(enable GL_CLIP_PLANE|clip plane)",
    "1D, 3D and shadow textures": r"sampler(1D|3D|\w*Shadow)",
    "other sampler state": r"\ntexparameter .*(mipmap|lod_bias)|\ntexture miptree",
    "instancing and queries": r"\n(draw arrays instanced|active uniform)",
}
PASS_THROUGH = "#version 130\nin vec4 piglit_vertex;\nvoid main() { gl_Position = piglit_vertex; }"
NUMBER = r"(?<![\w.])[-+]?(?:0x[0-9a-fA-F]+|inf|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
PRIMITIVES = {
    "POINTS": lambda n: [(i,) for i in range(n)],
    "LINES": lambda n: [(i, i + 1) for i in range(0, n - 1, 2)],
    "TRIANGLES": lambda n: [(i, i + 1, i + 2) for i in range(0, n - 2, 3)],
    "TRIANGLE_STRIP": lambda n: [(i + i % 2, i + 1 - i % 2, i + 2) for i in range(n - 2)],
    "TRIANGLE_FAN": lambda n: [(0, i + 1, i + 2) for i in range(n - 2)],
    "QUADS": lambda n: [each for i in range(0, n - 3, 4) for each in ((i, i + 1, i + 3), (i + 1, i + 2, i + 3))],
    "QUAD_STRIP": lambda n: [each for i in range(0, n - 3, 2) for each in ((i, i + 1, i + 3), (i + 2, i, i + 3))],
}
COLUMNS = IN_TANGENT + 4  # a mesh has room for this many numbers at each vertex


class LeftOut(Exception):
    pass


def bits(text, scalar):
    if scalar == "float":
        with np.errstate(over="ignore"):  # a test may write infinity as a very large number
            return int(text, 16) if "0x" in text else int(np.float32(text).view(np.uint32))
    number = int(text, 16) if "0x" in text else int(float(text))
    return (-bool(number) if scalar == "bool" else number) % 2**32


class Player:
    executor = None

    def __init__(self, text):
        parts = re.split(r"^\[(.*)\][ \t]*$", text, flags=re.MULTILINE)
        self.sections = dict(zip(parts[1::2], parts[2::2], strict=True))
        size = re.search(r"SIZE (\d+) (\d+)", self.sections["require"])
        self.size = (int(size[1]), int(size[2])) if size else (250, 250)
        self.passes, self.textures, self.values = [], {}, {"gl_DepthRange.far": [1.0], "gl_DepthRange.diff": [1.0]}
        self.clear, self.clear_depth, self.tolerance, self.color = (0, 0, 0, 0), 1.0, [0.012] * 4, (1, 1, 1, 1)
        self.values |= {"gl_LightSource[0].constantAttenuation": [1], "gl_LightSource[0].ambient": [0, 0, 0, 1]}
        self.state = State(depth_compare=Compare.ALWAYS)
        self.project(np.eye(4))
        self.columns, self.vertices = self.vertex_data()

    def vertex_data(self):
        rows = [line.partition("#")[0].split() for line in self.sections.get("vertex data", "").splitlines()]
        heading, *rows = [row for row in rows if row] or [[]]
        columns, scalars = collections.defaultdict(list), []
        for name, scalar, size, *_ in (each.split("/") for each in heading):
            for _ in range(int(re.search(r"\d$|$", size)[0] or 1)):
                columns[name.partition("[")[0]].append(len(scalars))
                scalars.append(scalar)
        if len(scalars) > COLUMNS:
            raise LeftOut("more attributes than a mesh has")
        return columns, np.array([list(map(bits, row, scalars)) for row in rows], np.uint32).view(np.float32)

    def link(self):
        if not (
            {"vertex shader", "vertex shader passthrough"} & set(self.sections) and "fragment shader" in self.sections
        ):
            raise LeftOut("a fixed-function stage")
        es, major, minor = re.search(r"GLSL (ES )?>= (\d)\.(\d\d)", self.sections["require"]).groups()
        version = f"#version {major}{minor}" + " es" * bool(es and major == "3")
        self.shaders = []
        for stage in ("vertex", "fragment"):
            text = self.sections.get(f"{stage} shader", PASS_THROUGH)
            self.shaders.append(
                compile_shader(Source(stage, SourceFile(stage, text if "#version" in text else version + text)))
            )
        rectangle = {"piglit_vertex": range(4), "rt_Vertex": range(4), "rt_Colr_": range(7, 11), "vertex": range(4)}
        self.rectangles = link(
            *self.shaders, rectangle | dict.fromkeys(("piglit_texcoord", "rt_MultiTexCoord0"), (11, 12))
        )
        given = {name.replace("gl_", "rt_"): rows for name, rows in self.columns.items()}
        self.arrays = link(*self.shaders, {"rt_Vertex": given.get("piglit_vertex", range(2)), **given})

    def project(self, matrix):
        for name, value in {"ModelView": np.eye(4), "Projection": matrix, "ModelViewProjection": matrix}.items():
            self.values[f"gl_{name}Matrix"] = value.T.ravel()
        self.values["gl_NormalMatrix"] = np.eye(3).ravel()

    def draw(self, program, columns, primitive, first=0):
        table = np.zeros((len(columns), COLUMNS), np.float32)
        table[:, : columns.shape[1]] = columns
        positions, *others = np.split(table, [4, 7, 11, 13], axis=1)
        mesh = Mesh(positions, np.add(PRIMITIVES[primitive](len(columns) - first), first), *others)
        words = np.zeros(program.layout.size, np.uint32)
        for name, uniform in program.layout.uniforms.items():
            given = self.values.get(name, self.values.get(name.removesuffix("[0]")))
            if given is None and uniform.initial:
                given = [str(each.number + 0) for each in uniform.initial]
            scalar = getattr(uniform.type, "scalar", "int")
            numbers = [bits(str(each), scalar) for each in ([] if given is None else given)][: uniform.type.size]
            words[uniform.offset :][: len(numbers)] = numbers
        own = UserShaders(program, {}, tuple(self.textures.get(unit, Sampler()) for unit in range(8)))
        draw = Draw(mesh, surface=Surface(Shading.UNLIT, own=own), state=self.state)
        self.passes.append(Pass((draw,), uniform_words={0: words.view(np.int32)}))

    def fill(self, color):
        """A pass clears to opaque, so a colour with an alpha has to be drawn."""
        mesh = Mesh(np.array([(-1, -1, 0), (3, -1, 0), (-1, 3, 0)]), np.array([(0, 1, 2)]))
        surface = Surface(Shading.UNLIT, Material(diffuse=tuple(color[:3]), opacity=color[3]))
        self.passes.append(
            Pass((Draw(mesh, surface=surface, state=State(depth_compare=Compare.ALWAYS, depth_write=False)),))
        )

    def rectangle(self, words, numbers):
        (left, bottom, width, height), (s, t, wide, tall) = numbers[:4], numbers[4:] or (0, 0, 0, 0)
        corners = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
        places = corners * (width, height) + (left, bottom)
        places = places * 2 / self.size - 1 if "ortho" in words else places
        constant = np.tile([0, 1, 0, 0, 1, *self.color], (4, 1))
        self.draw(self.rectangles, np.hstack([places, constant, corners * (wide, tall) + (s, t)]), "TRIANGLE_STRIP")

    def texture(self, kind, numbers):
        if kind == "rgbw":
            unit, width, height = map(int, numbers[:3])
            y, x = np.indices((height, width)) * 2 >= np.array([height, width])[:, None, None]
            texels = np.array([(1, 0, 0, 1), (0, 1, 0, 1), (0, 0, 1, 1), (1, 1, 1, 1)])[2 * y + x]
        else:
            unit, _, width, height = map(int, numbers[:4])
            y, x = np.indices((height, width)) * 2 >= np.array([height, width])[:, None, None]
            texels = np.reshape(numbers[4:], (2, 4))[(x ^ y) + 0]
        texture = Texture(np.rint(texels * 255).astype(np.uint8))
        self.textures[unit] = Sampler(Image.TEXTURE, texture, Filter.NEAREST, Wrap.CLAMP, Wrap.CLAMP)

    def probe(self, words, numbers):
        Player.executor = Player.executor or Executor(threads=1)
        Player.executor.draw(Frame(self.size, tuple(self.passes)))
        self.passes = []
        framebuffer, channels = Player.executor.framebuffer, 4 if "rgba" in words else 3 if "rgb" in words else 1
        with_alpha = to_image(framebuffer.picture.color, self.size).view(np.uint8).reshape(*self.size[::-1], 4) / 255
        image = (framebuffer.read_depth()[..., None] if channels == 1 else with_alpha)[::-1]
        count = 0 if "all" in words else 4 if "rect" in words else 2
        place = np.multiply(numbers[:count], np.resize(self.size, count) if "relative" in words else 1).astype(int)
        x, y, width, height = (
            [*np.minimum(place[:2], np.subtract(self.size, 1)), *(place[2:] if count == 4 else (1, 1))]
            if count
            else (0, 0, *self.size)
        )
        seen, wanted = image[y : y + height, x : x + width, :channels], numbers[count:][:channels]
        wrong = (np.abs(seen - wanted) > self.tolerance[:channels]).any(axis=2)
        assert "warn" in words or not wrong.any(), f"{' '.join(words)}: {seen[wrong][0].round(3)}"

    def command(self, line):
        words, numbers = (
            re.findall(r"[\w.\[\]]+", line),
            [float(each) for each in re.findall(NUMBER, line) if "x" not in each],
        )
        match words:
            case ["uniform", _, name, *_]:
                self.values[name] = re.findall(NUMBER, line.partition(f" {name} ")[2] or line.partition(name)[2])
            case ["clear", "color", *_]:
                self.clear = numbers
            case ["clear", "depth", *_]:
                self.clear_depth = numbers[0]
            case ["clear"]:
                self.passes.append(Pass(clear_depth=self.clear_depth))
                self.fill(self.clear)
            case ["ortho", *_]:
                left, right, bottom, top = numbers or (0, self.size[0], 0, self.size[1])
                matrix = np.diag([2 / (right - left), 2 / (top - bottom), -1, 1])
                matrix[:2, 3] = -(right + left) / (right - left), -(top + bottom) / (top - bottom)
                self.project(matrix)
            case ["frustum", *_]:
                self.project(matrix44.create_perspective_projection_from_bounds(*numbers, dtype=float).T)
            case ["draw", "rect", *_]:
                self.rectangle(words, numbers)
            case ["draw", "arrays", primitive, *_]:
                first, count = map(int, numbers)
                columns = self.vertices[: first + count] if self.vertices.size else np.zeros((first + count, 1))
                self.draw(self.arrays, columns, primitive.removeprefix("GL_"), first)
            case ["probe", *_] | ["relative", "probe", *_]:
                self.probe(words, numbers)
            case ["tolerance", *_]:
                self.tolerance = numbers
            case ["color", *_]:
                self.color = numbers
            case ["texture", kind, *_]:
                self.texture(kind, numbers)
            case ["enable", "GL_DEPTH_TEST"]:
                self.state = dataclasses.replace(self.state, depth_compare=Compare.LESS)
            case ["polygon", "mode", _, mode]:
                self.state = dataclasses.replace(self.state, polygon=Polygon[mode.removeprefix("GL_")])
            case ["light", *_]:
                self.values[f"gl_LightSource[{words[1]}].{words[2][3:].lower()}"] = numbers[1:]
            case [] | ["link" | "hint" | "texparameter", *_] | ["enable", "GL_PROGRAM_POINT_SIZE"]:
                pass
            case _:
                raise LeftOut(f"the command {words[0]}")


def play(path):
    """Gives "passed", or "failed" or "left out" with the reason."""
    text = Path(path).read_text(errors="replace")
    if need := next((name for name, pattern in LEFT_OUT.items() if re.search(pattern, text)), None):
        return "left out", need
    try:
        player = Player(text)
        commands = [line.partition("#")[0] for line in player.sections.get("test", "").splitlines()]
        if any(line.startswith("link error") for line in commands):
            try:
                player.link()
            except ShaderError:
                return "passed", ""
            return "failed", "it should not link"
        player.link()
        for line in commands:
            player.command(line)
    except LeftOut as need:
        return "left out", str(need)
    except Exception as error:
        return "failed", f"{type(error).__name__}: {error}"
    return "passed", ""


def shader_tests(folder):
    """Those for GLSL 1.10 to 3.30, and for ES 1.00 and 3.00."""
    return sorted(
        each for each in Path(folder).rglob("*.shader_test") if re.search(r"glsl-(1\.|3\.30|es-[13]\.00)", str(each))
    )


if __name__ == "__main__":
    files = shader_tests(sys.argv[1])
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(play, files, chunksize=50))
    for file, (outcome, reason) in zip(files, outcomes, strict=True):
        if outcome == "failed":
            print(file.relative_to(sys.argv[1]), reason.splitlines()[0])
    for (outcome, reason), count in collections.Counter((a, b * (a != "failed")) for a, b in outcomes).most_common():
        print(f"{count:6,}  {outcome}  {reason}")
