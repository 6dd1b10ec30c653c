"""Meshes and textures in the driver's memory. Each is uploaded once, and freed when its original is."""

import contextlib
import weakref
from collections.abc import Iterable, Iterator, Mapping

import moderngl
import numpy as np

from cpu_pipeline import Draw, Layer, Mesh, Texture
from cpu_pipeline.classic.texture import CubeTexture, Filter
from cpu_pipeline.classic.user_shaders import Sampler
from cpu_pipeline.compiler.arrays import Array

from ..errors import RastertwinError
from .own_program import OwnProgram
from .programs import Program
from .raw import FIRST_CUBE_FACE, UNSIGNED_INT, RawGL, color_storage

PRIMITIVES = {1: moderngl.POINTS, 2: moderngl.LINES, 3: moderngl.TRIANGLES}
BUILT_IN_INPUTS = {"in_position": "positions", "in_normal": "normals", "in_color": "colors", "in_uv": "uvs"}
FILTERS = {
    Filter.NEAREST: (moderngl.NEAREST, moderngl.NEAREST),
    Filter.BILINEAR: (moderngl.LINEAR, moderngl.LINEAR),
    Filter.TRILINEAR: (moderngl.LINEAR_MIPMAP_LINEAR, moderngl.LINEAR),
    Filter.AREA: (moderngl.LINEAR_MIPMAP_LINEAR, moderngl.LINEAR),
    Filter.EXACT_AREA: (moderngl.LINEAR_MIPMAP_LINEAR, moderngl.LINEAR),
}


class Geometry:
    """A mesh's buffers. For flat shading each triangle gets its own three vertices, which carry the face's values."""

    def __init__(self, context: moderngl.Context, mesh: Mesh, faces: Mesh | None) -> None:
        self._context, self._indices = context, mesh.indices
        arrays = {"in_position": mesh.positions, "in_uv": mesh.uvs}
        if faces is None:
            arrays |= {"in_normal": mesh.normals, "in_color": mesh.colors}
        else:
            self._indices = np.arange(mesh.indices.size, dtype=np.int32).reshape(-1, 3)
            arrays = {name: values[mesh.indices.ravel()] for name, values in arrays.items() if values is not None}
            of_faces = {"in_face_centre": faces.positions, "in_normal": faces.normals, "in_color": faces.colors}
            arrays |= {name: values.repeat(3, axis=0) for name, values in of_faces.items() if values is not None}
        self._attributes = [
            (context.buffer(values), f"{values.shape[1]}f", name)
            for name, values in arrays.items()
            if values is not None
        ]
        self._index_buffer = context.buffer(self._indices)
        self._more: dict[str, tuple[moderngl.Buffer, str]] = {}  # the arrays that only a user's shaders read
        self._order: Array | None = None
        self._arrays: weakref.WeakKeyDictionary[Program | OwnProgram, moderngl.VertexArray] = (
            weakref.WeakKeyDictionary()
        )

    @contextlib.contextmanager
    def feeding(self, program: OwnProgram, mesh: Mesh, attributes: Mapping[str, str], gl: RawGL) -> Iterator[None]:
        """Connect the mesh's arrays to the inputs of a user's vertex shader. One that it lacks is white, or zero."""
        built_in = {BUILT_IN_INPUTS[name]: (buffer, layout) for buffer, layout, name in self._attributes}
        used, constant = [], list(program.integer_inputs)
        for location in constant:  # the default is of floats, whose bits an integer would get
            gl.VertexAttribI4i(location, 0, 0, 0, 1)
        for name, array in attributes.items():
            member, values = program.linked.get(name, None), getattr(mesh, array)
            if isinstance(member, moderngl.Attribute) and values is None:
                gl.VertexAttrib4f(member.location, *[float(array == "colors")] * 3, float(array != "tangents"))
                constant.append(member.location)
            elif isinstance(member, moderngl.Attribute):
                if array not in built_in and array not in self._more:
                    self._more[array] = self._context.buffer(np.ascontiguousarray(values)), f"{values.shape[1]}f"
                used.append((*(built_in | self._more)[array], name))
        if program not in self._arrays:
            self._arrays[program] = self._context.vertex_array(program.linked, used, self._index_buffer)
        try:
            yield
        finally:
            for location in constant:  # these values belong to the context, so the next program would get them too
                gl.VertexAttrib4f(location, 0, 0, 0, 1)

    def draw(
        self, program: Program | OwnProgram, order: Array | None, first: int, count: int, gl: RawGL | None
    ) -> None:
        """Draw a run of the mesh's primitives.

        Given `gl`, the call goes through that and lets other threads run: moderngl keeps the GIL, even while a driver
        compiles.
        """
        if order is not self._order:
            indices = self._indices if order is None else self._indices[order]
            self._index_buffer.orphan(indices.nbytes)
            self._index_buffer.write(indices)
            self._order = order
        vertex_array = self._arrays.get(program)
        if vertex_array is None:
            used = [attribute for attribute in self._attributes if program.linked.get(attribute[2], None)]
            vertex_array = self._arrays[program] = self._context.vertex_array(program.linked, used, self._index_buffer)
        corners = self._indices.shape[1]
        vertex_array.render(PRIMITIVES[corners], 0 if gl else count * corners, first * corners)
        if gl:
            gl.DrawElements(PRIMITIVES[corners], count * corners, UNSIGNED_INT, 4 * first * corners)


class Resources:
    def __init__(self, context: moderngl.Context, gl: RawGL) -> None:
        self._context, self._gl = context, gl
        self._geometry: weakref.WeakKeyDictionary[Mesh, Geometry] = weakref.WeakKeyDictionary()
        self._textures: weakref.WeakKeyDictionary[Texture, moderngl.Texture | moderngl.TextureCube] = (
            weakref.WeakKeyDictionary()
        )
        self._samplers: dict[tuple[int, int, int], int] = {}

    def __len__(self) -> int:
        return len(self._geometry) + len(self._textures)

    def geometry(self, draw: Draw) -> Geometry:
        faces = draw.faces
        geometry = self._geometry.get(faces or draw.mesh)
        if geometry is None:
            geometry = self._geometry[faces or draw.mesh] = Geometry(self._context, draw.mesh, faces)
        return geometry

    def load(self, textures: Iterable[Texture | None]) -> None:
        """Upload a draw's textures before any of them is bound: moderngl binds each new one to a unit of its choice."""
        for texture in textures:
            if texture and texture not in self._textures:
                self._textures[texture] = self._upload(texture, self._context.default_texture_unit)

    def bind_layer(self, layer: Layer | Sampler, texture: Texture, unit: int) -> None:
        self._textures[texture].use(unit)
        key = (layer.filtering, layer.wrap_u, layer.wrap_v)
        if key not in self._samplers:
            self._samplers[key] = self._gl.create_sampler(FILTERS[layer.filtering], layer.wrap_u, layer.wrap_v)
        self._gl.BindSampler(unit, self._samplers[key])

    def _upload(self, texture: Texture, unit: int) -> moderngl.Texture | moderngl.TextureCube:
        height, width = texture.texels.shape[:2]
        if max(width, height) > (limit := self._context.info["GL_MAX_TEXTURE_SIZE"]):
            raise RastertwinError(f"a texture is {width}x{height}, but this driver takes at most {limit}x{limit}")
        storage = color_storage(texture.is_srgb)
        if isinstance(texture, CubeTexture):
            cube = self._context.texture_cube((width, height), 4)
            cube.use(unit)
            for target, face in enumerate(texture.faces, start=FIRST_CUBE_FACE):
                for level, texels in enumerate(face.levels):
                    self._gl.upload_mip_level(level, texels, storage, target)
            return cube
        uploaded = self._context.texture((width, height), 4, texture.texels, internal_format=storage)
        uploaded.use(unit)
        for level, texels in enumerate(texture.levels[1:], start=1):
            self._gl.upload_mip_level(level, texels, storage)
        return uploaded
