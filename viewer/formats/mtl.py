"""Wavefront material libraries."""

import dataclasses
import functools
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cpu_pipeline import Layer
from cpu_pipeline.frame.surface import Wrap

from .files import decoded, find_file, plain_text, read_bytes
from .images import masked
from .limits import FormatError
from .model import FileMaterial, Reading
from .text import Lines, parse_number

_COLORS = {"ka": "ambient", "kd": "diffuse", "ks": "specular", "ke": "emission"}
_OPTION = re.compile(
    r"-(?:(?P<vector>[ost]|mm)(?P<numbers>(?:\s+[-+]?[\d.]+(?:e[-+]?\d+)?(?=\s)){1,3})"
    r"|(?P<flag>blendu|blendv|bm|boost|cc|clamp|imfchan|texres|type|colorspace)\s+(?P<word>\S+))\s+",
    re.IGNORECASE,
)


def spellings(name: str) -> list[str]:
    """A name as written, then without what may be a trailing comment, and without quotes. A # can be part of a name."""
    cuts = [name[: match.start()] for match in re.finditer(r"\s*#", name)][:8]
    return list(dict.fromkeys(each.strip().strip('"') for each in [name, *reversed(cuts)]))


class Library:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._definitions: dict[str, dict[str, Any]] = {}
        self._aliases: dict[str, str] = {}
        self._masked = functools.cache(masked)

    def read(self, names: str) -> None:
        """The rest of an `mtllib` line: one name with spaces, or several names."""
        folder = self._reading.folder
        whole = next((path for name in spellings(names) if (path := find_file(folder, name))), None)
        listed = spellings(names)[-1]
        several = re.findall(r'[^\s"].*?\.mtl(?="|\s|$)', listed, re.IGNORECASE) or listed.split()
        for name, path in (
            [(names, whole)] if whole and len(several) < 2 else [(n, find_file(folder, n)) for n in several]
        ):
            try:
                if path is None:
                    raise FormatError("it is missing")
                self._parse(path)
            except FormatError as error:
                self._reading.warn(f"the material library '{name}' is left out: {error}")

    def material(self, name: str | None) -> FileMaterial:
        """With no `usemtl`, a library's only material applies."""
        if name is None:
            return self._build(*self._definitions.values()) if len(self._definitions) == 1 else FileMaterial()
        for spelling in spellings(name):
            if (key := spelling if spelling in self._definitions else self._aliases.get(spelling)) is not None:
                return self._build(self._definitions[key])
        if name not in ("", "(null)", "None"):
            self._reading.warn(f"the material '{name}' is missing")
        return FileMaterial()

    def _parse(self, path: Path) -> None:
        current: dict[str, Any] = {}
        for keyword, rest, numbers in _statements(Lines(plain_text(read_bytes(path)))):
            if keyword == "newmtl":
                current = self._definitions[rest] = {"name": rest}
                self._aliases |= dict.fromkeys(spellings(rest), rest)
            elif keyword in ("map_kd", "map_d"):
                current[keyword] = (path.parent, rest)
            elif keyword in _COLORS and numbers:
                current[_COLORS[keyword]] = tuple((numbers * 3)[:3])
            elif numbers:
                current[keyword] = numbers[0]

    def _build(self, definition: dict[str, Any]) -> FileMaterial:
        values = {name: definition[name] for name in _COLORS.values() if name in definition}
        if definition.get("illum") in (0, 1) or definition.get("ns", 1) <= 0:  # no highlight, or one that covers all
            values.pop("specular", None)
        opacity = definition.get("d", 1 - definition.get("tr", 0))
        if opacity <= 0:
            self._reading.warn(
                f"the material '{definition['name']}' is wholly transparent: turn blending off to see it"
            )
        layer = self._layer(*definition["map_kd"]) if "map_kd" in definition else Layer()
        if "map_kd" in definition and not any(values.get("diffuse", [1])):  # Maya's way to say "the texture alone"
            del values["diffuse"]
        if "map_d" in definition and (mask := self._layer(*definition["map_d"])).texture:
            layer = dataclasses.replace(
                layer if layer.texture else mask, texture=self._masked(layer.texture, mask.texture)
            )
        return FileMaterial(
            **values, shininess=max(definition.get("ns", 32), 1), opacity=min(max(opacity, 0), 1), layer=layer
        )

    def _layer(self, folder: Path, rest: str) -> Layer:
        vectors, wrap = {"s": [1.0, 1.0], "o": [0.0, 0.0]}, Wrap.REPEAT
        while option := _OPTION.match(rest):
            rest = rest[option.end() :]
            if option["vector"] in vectors:
                given = [
                    float(word) for word in re.findall(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", option["numbers"])
                ]
                vectors[option["vector"]][: len(given)] = given
            elif option["flag"] == "clamp" and option["word"] == "on":
                wrap = Wrap.CLAMP
        texture = self._reading.texture(*spellings(rest), beside=folder)
        scale, offset = vectors["s"], vectors["o"]
        return Layer(texture, wrap_u=wrap, wrap_v=wrap, u_row=(scale[0], 0, offset[0]), v_row=(0, scale[1], offset[1]))


def _statements(lines: Lines) -> Iterator[tuple[str, str, list[float]]]:
    """Each line's keyword, the rest of it, and its numbers if it is one that has numbers."""
    for line in range(len(lines)):
        keyword, rest, *_ = [*lines.original(line).split(None, 1), b"", b""]
        name, numbers = decoded(keyword).lower(), []
        if name in (*_COLORS, "ns", "d", "tr", "illum") and not rest.startswith(b"spectral"):
            words = [word for word in rest.split(b"#")[0].split() if word not in (b"xyz", b"-halo")]
            numbers = [float(parse_number(word, lines, line)) for word in words]
        yield name, decoded(rest), numbers if all(abs(n) < 1e30 and math.isfinite(n) for n in numbers) else []
