"""The product's own source, as the Code tab shows it. The files are read as text, so nothing is compiled."""

import ast
import functools
import re
from pathlib import Path
from typing import NamedTuple

import cpu_pipeline

from ...rendering.settings import chief_algorithm
from ...resources import shipped_folder
from ...scene import Scene
from ...scene.lessons import Lesson, lessons

PIPELINE = Path(cpu_pipeline.__file__).parent
GLSL_NAMES = {"flat": "flat_shading"}  # where a name is a keyword of GLSL
# The file of each algorithm whose name is not its file's. Those of figures are named after their type too.
TEXTBOOK_FILES = {
    "circle bresenham": "curves/circle_bresenham",
    "circle cartesian": "curves/circle_cartesian",
    "circle polar": "curves/circle_polar",
    "circle symmetric": "curves/circle_symmetric",
    "octant": "curves/recurrence",
    "n-gon": "curves/recurrence",
    "ellipse polar": "curves/recurrence",
    "midpoint": "curves/ellipse",
    "polygon edge-table": "fills/polygon_fill",
    "splitting": "polygons/concave_splitting",
    "stack": "fills/seed_fill_stack",
    "seed scanline": "fills/seed_fill_scanline",
    "forward mapping": "mapping/forward",
    "backward mapping": "mapping/backward",
    "visibility bsp": "visibility/bsp",
    "culling bsp": "culling/bsp",
}
SHADOW_LISTINGS = {
    "map": "shadow_map_share",
    "volumes": "viewer/passes/shadow_volume.py",
    "planar": "viewer/passes/shadow_planar.py",
}


class Listing(NamedTuple):
    file: str  # as it is named in the repository
    text: str


@functools.cache
def listings() -> dict[str, tuple[Listing, ...]]:
    """Each shading function that has twins, as its GLSL and its Python; each textbook file; and the lessons' files."""
    found: dict[str, tuple[Listing, ...]] = {}
    for glsl in sorted(shipped_folder("shaders").glob("*.glsl"), key=lambda file: (file.stem != "models", file.stem)):
        if (python := PIPELINE / "classic" / "shaders" / f"{glsl.stem}.py").exists():
            twins = _glsl_functions(glsl.read_text(encoding="utf-8"))
            for name, text in _python_functions(python.read_text(encoding="utf-8")).items():
                if twin := twins.get(GLSL_NAMES.get(name, name)):
                    found[name] = Listing(f"shaders/{glsl.name}", twin), Listing(_name_of(python), text)
    for file in sorted((PIPELINE / "textbook").rglob("[a-z]*.py")):
        name = file.relative_to(PIPELINE / "textbook").with_suffix("").as_posix()
        found[name] = (Listing(_name_of(file), file.read_text(encoding="utf-8")),)
    for name in (each.code for each in lessons().values() if Path(each.code).suffix):
        top, _, rest = name.partition("/")
        file = shipped_folder(top) / rest if top in ("shaders", "assets") else PIPELINE.parent / name
        found[name] = (Listing(name, file.read_text(encoding="utf-8")),)
    return found


def listing_since(opened: Scene, scene: Scene, lesson: Lesson | None, figure_name: str = "") -> str:
    """Choose the lesson's listing, until a setting or a replay calls for another."""
    shadows = SHADOW_LISTINGS.get(scene.render.shadows)
    if figure_name or listing_for(scene) != listing_for(opened):
        return listing_for(scene, figure_name)
    if shadows and scene.render.shadows != opened.render.shadows:
        return shadows
    return lesson.code if lesson else listing_for(scene)


def listing_for(scene: Scene, figure_name: str = "") -> str:
    """Choose the listing that a scene is about: that of its algorithm, or else of its shading model."""
    if scene.figures:
        named = [
            each for index, each in enumerate(scene.figures) if figure_name == (each.name or f"{each.type} {index}")
        ]
        figure = (named or scene.figures)[0]
        return _textbook_file(figure.type, chief_algorithm(figure))
    for key, usual in (("triangle", "gl"), ("line", "gl"), ("visibility", "zbuffer"), ("culling", "none")):
        if (chosen := getattr(scene.stages, key)) != usual:
            return _textbook_file(key, chosen)
    if scene.fog.mode != "off":
        return "fog_visibility"
    return "surface_color" if scene.render.shading == "unlit" else scene.render.shading


def _textbook_file(kind: str, algorithm: str) -> str:
    known = TEXTBOOK_FILES.get(f"{kind} {algorithm}") or TEXTBOOK_FILES.get(algorithm)
    return known or next(name for name in listings() if name.endswith("/" + algorithm.replace("-", "_")))


def _name_of(file: Path) -> str:
    return file.relative_to(PIPELINE.parent).as_posix()


def _python_functions(source: str) -> dict[str, str]:
    functions = [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)]
    return {node.name: ast.get_source_segment(source, node) or "" for node in functions}


def _glsl_functions(source: str) -> dict[str, str]:
    """Find the functions with the comments above them. Each ends at the left margin, or on its first line."""
    pattern = r"^(?://.*\n)*\w+ (\w+)\([^;{]*\{(?:[^\n]*\}$|[\s\S]*?^\})"
    return {found[1]: found[0] for found in re.finditer(pattern, source, re.MULTILINE)}
