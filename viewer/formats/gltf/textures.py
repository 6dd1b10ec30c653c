"""From a glTF material's reference to a texture, to a Layer."""

import dataclasses
import math

import numpy as np

from cpu_pipeline import Layer, Texture
from cpu_pipeline.classic.surface import Filter
from cpu_pipeline.commands.samplers import Wrap

from ..limits import FormatError
from ..model import ExtraMap, Reading, triple
from .container import GltfData, Json, extension, number, numbers

TRANSFORM, KTX2 = "KHR_texture_transform", "KHR_texture_basisu"
OTHER_SOURCES = ("EXT_texture_webp", "EXT_texture_avif", "MSFT_texture_dds")
_WRAPS = {10497: Wrap.REPEAT, 33071: Wrap.CLAMP, 33648: Wrap.MIRROR}
_NEAREST, _LINEAR = 9728, 9729
_FLIP_V = np.array([[1, 0, 0], [0, -1, 1], [0, 0, 1]])  # glTF's v runs down the image


def uv_set_of(reference: Json) -> int:
    return int((reference | extension(reference, TRANSFORM)).get("texCoord", 0))


class Textures:
    """A file's images, each read once."""

    def __init__(self, data: GltfData, reading: Reading) -> None:
        self._data, self._reading = data, reading
        self._decoded: dict[int, Texture | None] = {}
        self._encoded: dict[int, bytes] = {}

    def layer(self, reference: Json | None) -> Layer:
        if not reference:
            return Layer()
        return dataclasses.replace(self._addressing(reference), texture=self._texture(reference))

    def extra_map(self, reference: Json | None) -> ExtraMap | None:
        if not reference or (index := self._image_of(reference)) is None:
            return None
        try:
            if index not in self._encoded:
                self._encoded[index] = self._image_bytes(index)
        except FormatError as error:
            self._reading.warn(f"the texture '{self._name_of(index)}' is left out: {error}")
            return None
        return ExtraMap(self._encoded[index], self._addressing(reference))

    def _addressing(self, reference: Json) -> Layer:
        texture, transform = self._data.item("textures", reference["index"]), extension(reference, TRANSFORM)
        sampler = self._data.item("samplers", texture["sampler"]) if "sampler" in texture else {}
        filtering = Filter.BILINEAR if sampler.get("minFilter") in (_NEAREST, _LINEAR) else Filter.TRILINEAR
        offset_u, offset_v = numbers(transform.get("offset", (0, 0)), 2)
        scale_u, scale_v = numbers(transform.get("scale", (1, 1)), 2)
        cos, sin = math.cos(angle := number(transform, "rotation", 0)), math.sin(angle)
        matrix = np.array(
            [[cos * scale_u, sin * scale_v, offset_u], [-sin * scale_u, cos * scale_v, offset_v], [0, 0, 1]]
        )
        rows = _FLIP_V @ matrix @ _FLIP_V
        return Layer(
            filtering=Filter.NEAREST if sampler.get("magFilter") == _NEAREST else filtering,
            wrap_u=_WRAPS.get(sampler.get("wrapS", 0), Wrap.REPEAT),
            wrap_v=_WRAPS.get(sampler.get("wrapT", 0), Wrap.REPEAT),
            u_row=triple(rows[0]),
            v_row=triple(rows[1]),
        )

    def _image_of(self, reference: Json) -> int | None:
        texture = self._data.item("textures", reference["index"])
        sources = [texture, *(extension(texture, name) for name in OTHER_SOURCES)]
        index = next((each["source"] for each in sources if "source" in each), None)
        if index is None:
            in_ktx2 = f"textures in KTX2 ({KTX2}) are not supported, and are left out"
            self._reading.warn(in_ktx2 if extension(texture, KTX2) else "a texture has no image")
        return index

    def _name_of(self, index: int) -> str:
        uri = self._data.item("images", index).get("uri")
        return str(uri) if uri and not uri.startswith("data:") else f"image {index}"

    def _image_bytes(self, index: int) -> bytes:
        image = self._data.item("images", index)
        return self._data.fetch(image["uri"]) if image.get("uri") else bytes(self._data.view(image["bufferView"]))

    def _texture(self, reference: Json) -> Texture | None:
        if (index := self._image_of(reference)) is None:
            return None
        if index not in self._decoded:
            self._decoded[index] = self._reading.decode(self._name_of(index), lambda: self._image_bytes(index))
        return self._decoded[index]
