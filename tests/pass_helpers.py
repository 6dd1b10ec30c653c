"""Short ways to write scenes with passes, and Shadertoy exports, in a test."""

import json

import numpy as np

from cpu_pipeline.commands import Slice
from tests.helpers import scene_of

BUFFER_IDS = {"A": 257, "B": 258, "C": 259, "D": 260}


def fragment(body, declarations=""):
    """Write a shader whose body is on line 4, and in which `at` is the pixel."""
    return (
        f"#version 330 core\n{declarations} in vec2 uv; out vec4 color;\n"
        f"void main() {{ ivec2 at = ivec2(gl_FragCoord.xy);\n{body}\n}}\n"
    )


def with_passes(folder, *passes, objects=(), **settings):
    """Each pass is a table whose `fragment`, `vertex` and `geometry` are texts."""
    tables = []
    for number, table in enumerate(passes):
        files = {
            stage: folder / f"{table.get('name', number)}.{stage[:4]}" for stage in ("vertex", "geometry", "fragment")
        }
        for stage in files.keys() & table.keys():
            files[stage].write_text(table[stage], encoding="utf-8")
        tables.append(table | {stage: files[stage] for stage in files.keys() & table.keys()})
    return scene_of(*objects, **{"pass": tables}, **settings)


def texels(paths, path, scene, name, size):
    """Give one of a frame's images as it is stored, with y up."""
    drawing = paths.drawing(scene, size)
    if path == "gpu":
        paths.draw_on_driver(drawing)
    else:
        paths.draw_on_cpu(drawing)
    return np.array(getattr(paths, path).read(Slice(drawing.sequence.last.images[name]))[0])


def channel(number, kind, identity=0, file="", **sampler):
    settings = {"filter": "linear", "wrap": "clamp", "vflip": "true", "srgb": "false"} | sampler
    return {"id": identity, "channel": number, "ctype": kind, "src": f"/media/a/{file}", "sampler": settings}


def buffer(number, letter, **sampler):
    return channel(number, "buffer", BUFFER_IDS[letter], **sampler)


def tab(name, body, *inputs):
    """Write a tab as the API gives it. The body sets `color` from `at`, except in Common and Sound."""
    kind = {"Cube A": "cubemap"}.get(name, name.split()[0].lower())
    code = {
        "common": body,
        "sound": body,
        "cubemap": f"void mainCubemap(out vec4 color, vec2 at, vec3 origin, vec3 ray) {{\n{body}\n}}",
    }.get(kind, f"void mainImage(out vec4 color, vec2 at) {{\n{body}\n}}")
    identity = BUFFER_IDS[name[-1]] if kind == "buffer" else 41 if kind == "cubemap" else 37
    return {"name": name, "type": kind, "code": code, "inputs": list(inputs), "outputs": [{"id": identity}]}


def export(folder, *tabs):
    file = folder / "toy.json"
    file.write_text(json.dumps({"Shader": {"info": {"name": "Toy"}, "renderpass": tabs}}), encoding="utf-8")
    return file
