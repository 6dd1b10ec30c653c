"""Reads a .shader_test file: its shaders, its table of vertices and its lines of commands."""

import collections
import re

import numpy as np

from cpu_pipeline.commands import Attribute, Buffer, Conversion
from cpu_pipeline.glsl.linking import compile_program

PASS_THROUGH = "#version 130\nin vec4 piglit_vertex;\nvoid main() { gl_Position = piglit_vertex; }"
NUMBER = r"(?<![\w.])[-+]?(?:0x[0-9a-fA-F]+|inf|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"


def number_of(text, scalar):
    """A float that is written in hexadecimal gives its bits."""
    if scalar != "float":
        return int(text, 16) if "0x" in text else int(float(text))
    return float(np.uint32(int(text, 16)).view(np.float32)) if "0x" in text else float(text)


class Script:
    def __init__(self, text):
        parts = re.split(r"^\[(.*)\][ \t]*$", text, flags=re.MULTILINE)
        self.sections = collections.defaultdict(list)
        for name, body in zip(parts[1::2], parts[2::2], strict=True):
            self.sections[name].append(body)
        size = re.search(r"SIZE (\d+) (\d+)", self.sections["require"][0])
        self.size = (int(size[1]), int(size[2])) if size else (250, 250)
        self.lines = self._lines_of("test")

    def _lines_of(self, section):
        lines = (line.partition("#")[0].strip() for body in self.sections[section] for line in body.splitlines())
        return [line for line in lines if line]

    def texts_of(self, stage):
        es, major, minor = re.search(r"GLSL (ES )?>= (\d)\.(\d\d)", self.sections["require"][0]).groups()
        version = f"#version {major}{minor} es" if es and major == "3" else f"#version {major}{minor}"
        texts = [text if "#version" in text else version + text for text in self.sections[f"{stage} shader"]]
        return texts + [PASS_THROUGH for _ in self.sections[f"{stage} shader passthrough"]]

    def link(self):
        return compile_program(*map(self.texts_of, ("vertex", "fragment", "geometry")))

    def attributes(self):
        heading, *rows = [line.split() for line in self._lines_of("vertex data")] or [[]]
        attributes, column = {}, 0
        for name, scalar, size in (each.split("/") for each in heading):
            values = [[number_of(text, scalar) for text in row[column : column + int(size)]] for row in rows]
            column += int(size)
            if scalar == "float":
                attributes[name] = Attribute(Buffer(np.array(values, np.float32)), int(size))
            else:
                integers = Buffer(np.array(values, np.int64).astype(np.int32))
                attributes[name] = Attribute(integers, int(size), f"{scalar[0]}4", conversion=Conversion.NONE)
        return attributes
