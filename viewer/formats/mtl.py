"""Wavefront material libraries."""

import dataclasses
import functools
import re
from dataclasses import dataclass, field

from cpu_pipeline import Layer
from cpu_pipeline.classic.surface import Triple
from cpu_pipeline.commands.samplers import Wrap

from .files import decoded, plain_text
from .folders import File
from .images import masked
from .limits import FormatError
from .model import (
    BLACK,
    LARGEST_COORDINATE,
    WHITE,
    ExtraMap,
    FileMaterial,
    MapName,
    Reading,
    meant_ambient,
    meant_diffuse,
    triple,
)
from .text import Lines, parse_number

_NUMERIC = ("ka", "kd", "ks", "ke", "ns", "d", "tr", "illum", "pm", "pr")
_EXTRA_MAPS: dict[str, MapName] = {
    "map_ks": "specular",
    "map_pm": "metalness",
    "map_pr": "roughness",
    "map_ao": "occlusion",
    "disp": "height",
    "map_disp": "height",
    "bump": "normal",  # meant for heights, but today's exporters put normal maps there
    "map_bump": "normal",
    "map_kn": "normal",
    "norm": "normal",
}
_OPTION = re.compile(
    r"-(?:(?P<vector>[ost]|mm)(?P<numbers>(?:\s+[-+]?[\d.]+(?:e[-+]?\d+)?(?=\s)){1,3})"
    r"|(?P<flag>blendu|blendv|bm|boost|cc|clamp|imfchan|texres|type|colorspace)\s+(?P<word>\S+))\s+",
    re.IGNORECASE,
)


@dataclass
class Definition:
    """The statements after one `newmtl`, by their keywords in lower case."""

    name: str
    library: File
    numbers: dict[str, list[float]] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)

    def number(self, keyword: str, default: float) -> float:
        return self.numbers.get(keyword, [default])[0]

    def color(self, keyword: str) -> Triple | None:
        """Give a colour, of which one number is a grey."""
        return triple(self.numbers[keyword] * 3) if keyword in self.numbers else None


def spellings(name: str) -> list[str]:
    """List a name as written, and without quotes or what may be a trailing comment. A # can be part of a name."""
    cuts = [name[: match.start()] for match in re.finditer(r"\s*#", name)][:8]
    return list(dict.fromkeys(each.strip().strip('"') for each in [name, *reversed(cuts)]))


class Library:
    """The materials of all the libraries that one OBJ file names."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._definitions: dict[str, Definition] = {}
        self._aliases: dict[str, str] = {}
        self._masked = functools.cache(masked)

    def read(self, names: str) -> None:
        """Read what the rest of an `mtllib` line names: one file with spaces in its name, or several files."""
        whole = self._reading.find(*spellings(names))
        listed = spellings(names)[-1]
        several = re.findall(r'[^\s"].*?\.mtl(?="|\s|$)', listed, re.IGNORECASE) or listed.split()
        files = {names: whole} if whole and len(several) < 2 else {name: self._reading.find(name) for name in several}
        for name, file in files.items():
            try:
                if file is None:
                    raise FormatError("it is missing")
                self._parse(file)
            except FormatError as error:
                self._reading.warn(f"the material library '{name}' is left out: {error}")

    def material(self, name: str | None) -> FileMaterial:
        """Build the material that a `usemtl` names. With no `usemtl`, a library's only material applies."""
        if name is None:
            return self._build(*self._definitions.values()) if len(self._definitions) == 1 else FileMaterial()
        for spelling in spellings(name):
            if (key := spelling if spelling in self._definitions else self._aliases.get(spelling)) is not None:
                return self._build(self._definitions[key])
        if name not in ("", "(null)", "None"):
            self._reading.warn(f"the material '{name}' is missing")
        return FileMaterial()

    def _parse(self, file: File) -> None:
        lines, current = Lines(plain_text(self._reading.read(file))), Definition("", file)
        for line in range(len(lines)):
            first_word, rest, *_ = [*lines.original(line).split(None, 1), b"", b""]
            keyword, text = decoded(first_word).lower(), decoded(rest)
            if keyword == "newmtl":
                current = self._definitions[text] = Definition(text, file)
                self._aliases |= dict.fromkeys(spellings(text), text)
            elif keyword in _NUMERIC:
                if numbers := self._leading_numbers(rest, lines, line, file):
                    current.numbers[keyword] = numbers
            elif text:
                current.texts[keyword] = text

    def _leading_numbers(self, rest: bytes, lines: Lines, line: int, file: File) -> list[float]:
        """Read a statement's numbers. A word that is no number costs only the rest of its line."""
        words = [word for word in rest.split(b"#")[0].split() if word not in (b"xyz", b"-halo")]
        numbers: list[float] = []
        for word in [] if rest.startswith(b"spectral") else words:
            try:
                numbers.append(float(parse_number(word, lines, line)))
            except FormatError as error:
                self._reading.warn(f"{file.name}: {error}; the rest of such a line is left out", once_for=file)
                return [] if b"," in word else numbers  # half a colour would be a wrong one
        return numbers if all(abs(number) < LARGEST_COORDINATE for number in numbers) else []

    def _build(self, definition: Definition) -> FileMaterial:
        layer = self._layer(definition, "map_kd")
        if (mask := self._layer(definition, "map_d")).texture:
            addressing = layer if layer.texture else mask
            layer = dataclasses.replace(addressing, texture=self._masked(layer.texture, mask.texture))

        # Beside a map, black is some exporters' way to say "the map alone".
        diffuse, emission = definition.color("kd"), definition.color("ke") or BLACK
        if diffuse == BLACK and "map_kd" in definition.texts:
            diffuse = None
        emission_layer = self._layer(definition, "map_ke")
        if "map_ke" in definition.texts:
            emission = BLACK if emission_layer.texture is None else WHITE if emission == BLACK else emission

        shininess = definition.number("ns", 32)
        has_highlight = definition.number("illum", 2) not in (0, 1) and shininess > 0  # at 0 it would cover all
        return FileMaterial(
            ambient=meant_ambient(definition.color("ka")),
            diffuse=meant_diffuse(diffuse, definition.color("ks") or BLACK),
            specular=(has_highlight and definition.color("ks")) or BLACK,
            emission=emission,
            shininess=max(shininess, 1),
            opacity=self._opacity(definition),
            layer=layer,
            emission_layer=emission_layer,
            metallic=definition.number("pm", "map_pm" in definition.texts),
            roughness=definition.number("pr", 1),
            maps=self._extra_maps(definition),
        )

    def _opacity(self, definition: Definition) -> float:
        transparency = definition.number("tr", 0)
        # MeshLab and photogrammetry tools wrote "Tr 1" for opaque, and nobody means a material to be invisible.
        opacity = definition.number("d", 1 if transparency >= 1 else 1 - transparency)
        if opacity <= 0:
            self._reading.warn(f"the material '{definition.name}' is wholly transparent: turn blending off to see it")
        return min(max(opacity, 0), 1)

    def _layer(self, definition: Definition, keyword: str) -> Layer:
        if keyword not in definition.texts:
            return Layer()
        addressing, name = _options_and_name(definition.texts[keyword])
        return dataclasses.replace(
            addressing, texture=self._reading.texture(*spellings(name), beside=definition.library)
        )

    def _extra_maps(self, definition: Definition) -> dict[MapName, ExtraMap]:
        maps = {}
        for keyword, kind in _EXTRA_MAPS.items():
            if keyword in definition.texts:
                addressing, name = _options_and_name(definition.texts[keyword])
                if encoded := self._reading.encoded_image(*spellings(name), beside=definition.library):
                    maps[kind] = ExtraMap(encoded, addressing)
        return maps


def _options_and_name(statement: str) -> tuple[Layer, str]:
    """Split a map's statement into a layer with no texture, which holds its options, and its file's name."""
    vectors, wrap = {"s": [1.0, 1.0], "o": [0.0, 0.0]}, Wrap.REPEAT
    while option := _OPTION.match(statement):
        statement = statement[option.end() :]
        if option["vector"] in vectors:
            words = re.findall(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", option["numbers"])
            vectors[option["vector"]][: len(words)] = map(float, words)
        elif option["flag"] == "clamp" and option["word"] == "on":
            wrap = Wrap.CLAMP
    scale, offset = vectors["s"], vectors["o"]
    return Layer(wrap_u=wrap, wrap_v=wrap, u_row=(scale[0], 0, offset[0]), v_row=(0, scale[1], offset[1])), statement
