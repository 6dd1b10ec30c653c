"""Meshes and textures in the driver's memory. Each is uploaded once, and freed when its original is."""

import weakref

import moderngl
import numpy as np

from cpu_pipeline import Draw, Layer, Mesh, Texture
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.frame.surface import Filter

from ..errors import RastertwinError
from .programs import Program
from .raw import UNSIGNED_INT, RawGL

PRIMITIVES = {1: moderngl.POINTS, 2: moderngl.LINES, 3: moderngl.TRIANGLES}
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
        self._order: Array | None = None
        self._arrays: weakref.WeakKeyDictionary[Program, moderngl.VertexArray] = weakref.WeakKeyDictionary()

    def draw(self, program: Program, order: Array | None, first: int, count: int, gl: RawGL | None) -> None:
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
        self._textures: weakref.WeakKeyDictionary[Texture, moderngl.Texture] = weakref.WeakKeyDictionary()
        self._samplers: dict[tuple[int, int, int], int] = {}

    def __len__(self) -> int:
        return len(self._geometry) + len(self._textures)

    def geometry(self, draw: Draw) -> Geometry:
        faces = draw.faces
        geometry = self._geometry.get(faces or draw.mesh)
        if geometry is None:
            geometry = self._geometry[faces or draw.mesh] = Geometry(self._context, draw.mesh, faces)
        return geometry

    def bind_layer(self, layer: Layer, texture: Texture, unit: int) -> None:
        if texture not in self._textures:
            self._textures[texture] = self._upload(texture, unit)
        self._textures[texture].use(unit)
        key = (layer.filtering, layer.wrap_u, layer.wrap_v)
        if key not in self._samplers:
            self._samplers[key] = self._gl.create_sampler(FILTERS[layer.filtering], layer.wrap_u, layer.wrap_v)
        self._gl.BindSampler(unit, self._samplers[key])

    def _upload(self, texture: Texture, unit: int) -> moderngl.Texture:
        height, width = texture.texels.shape[:2]
        if max(width, height) > (limit := self._context.info["GL_MAX_TEXTURE_SIZE"]):
            raise RastertwinError(f"a texture is {width}x{height}, but this driver takes at most {limit}x{limit}")
        uploaded = self._context.texture((width, height), 4, texture.texels)
        uploaded.use(unit)
        for level, texels in enumerate(texture.levels[1:], start=1):
            self._gl.upload_mip_level(level, texels)
        return uploaded
