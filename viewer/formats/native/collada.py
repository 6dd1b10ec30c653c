"""Rewrites what Assimp misreads in a COLLADA file into forms that mean the same, and that it reads rightly."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from ..files import narrowed
from ..model import Part, Reading
from ..polygons import triangulate_with_holes
from .assimp import read_with_assimp
from .collada_document import Document, numbers_in
from .collada_skins import pose_skins

FACES = ("triangles", "polylist", "polygons", "trifans", "tristrips")
PLAIN = "DefaultMaterial"  # as assimp_materials.py knows it


def read_collada(data: bytes, reading: Reading) -> list[Part]:
    text = re.sub(rb"(?i)\A(\s*<\?xml[^>]*)utf-16", rb"\1utf-8", narrowed(data))
    try:
        document = Document(ElementTree.fromstring(text))
        _rewrite(document, reading)
        text = ElementTree.tostring(document.root, "utf-8", xml_declaration=True)
    except (ElementTree.ParseError, ValueError, LookupError, RecursionError):
        pass  # Assimp forgives more, and names what it cannot forgive
    return read_with_assimp(text, ".dae", reading)


def _rewrite(document: Document, reading: Reading) -> None:
    if document.root.find("library_animations/animation") is not None:
        reading.warn_of_animations()
    pose_skins(document, reading)
    for effect in document.root.iter("effect"):
        _resolve_parameters(effect)
        _complete_shading(effect)
    for mesh in document.root.iter("mesh"):
        # Assimp's Python binding refuses a whole file for one line, and SketchUp writes its edges as lines.
        for lines in [each for each in mesh if each.tag in ("lines", "linestrips")]:
            mesh.remove(lines)
            reading.warn("its lines are left out")
        for polygons in mesh.findall("polygons"):
            _cut_holes(document, mesh, polygons)
    instances = [(each, document.named(each.get("url"))) for each in document.root.iter("instance_geometry")]
    for instance, geometry in instances:
        if geometry is not None:
            _bind_materials(document, instance, geometry)
    for geometry in document.root.iter("geometry"):
        _number_uv_sets(geometry, [instance for instance, its in instances if its is geometry])


def _resolve_parameters(effect: Element) -> None:
    """Put each value that is given by a parameter's name in that name's place."""
    declared = {each.get("sid"): each for each in effect.iter("newparam")}
    for parent in effect.iter():
        for reference in (each for each in parent.findall("param") if each.get("ref") in declared):
            value = next((each for each in declared[reference.get("ref")] if each.tag.startswith("float")), None)
            if value is not None:
                words = (value.text or "").split()
                reference.tag = "float" if len(words) == 1 else "color"
                reference.text = " ".join([*words, "1"] if len(words) == 3 else words)
                reference.attrib.clear()


def _complete_shading(effect: Element) -> None:
    """Assimp gives a shading model a grey for each colour that it does not have."""
    for model in effect.iterfind("profile_COMMON/technique/*"):
        lacking = {"constant": ("ambient", "diffuse", "specular"), "lambert": ("specular",)}.get(model.tag, ())
        if model.tag in ("phong", "blinn") and model.find("specular") is None:
            lacking = ("specular",)
        for name in lacking:
            if model.find(name) is None:
                SubElement(SubElement(model, name), "color").text = "0 0 0 1"


def _cut_holes(document: Document, mesh: Element, polygons: Element) -> None:
    """Replace each polygon that has holes by triangles."""
    inputs = polygons.findall("input")
    if polygons.find("ph") is None:
        return
    stride = 1 + max(int(each.get("offset", 0)) for each in inputs)
    place = int({each.get("semantic"): each for each in inputs}["VERTEX"].get("offset", 0))
    positions = document.table(document.positions_of(mesh))[:, :3]
    for holed in polygons.findall("ph"):
        rings = [
            numbers_in(each).astype(np.int64).reshape(-1, stride) for each in (*holed.findall("p"), *holed.findall("h"))
        ]
        corners: Array = np.concatenate(rings)
        polygons.remove(holed)
        for triangle in triangulate_with_holes(positions[corners[:, place]], [len(each) for each in rings]):
            SubElement(polygons, "p").text = " ".join(map(str, corners[triangle].ravel().tolist()))
    polygons.set("count", str(len(polygons.findall("p"))))


def _bind_materials(document: Document, instance: Element, geometry: Element) -> None:
    """Assimp gives faces with no material the file's first one."""
    bound = {each.get("symbol") for each in instance.iter("instance_material")}
    for faces in (each for each in geometry.iterfind("mesh/*") if each.tag in FACES):
        symbol = faces.attrib.setdefault("material", PLAIN)
        if symbol in bound:
            continue
        namesake = document.named(symbol)
        target = symbol if namesake is not None and namesake.tag == "material" else _plain_material(document)
        bindings = _child(_child(instance, "bind_material"), "technique_common")
        SubElement(bindings, "instance_material", symbol=symbol, target=f"#{target}")
        bound.add(symbol)


def _plain_material(document: Document) -> str:
    if document.named(PLAIN) is None:
        effect = SubElement(_child(document.root, "library_effects"), "effect", id=f"{PLAIN}-effect")
        SubElement(SubElement(SubElement(effect, "profile_COMMON"), "technique", sid="common"), "lambert")
        material = SubElement(_child(document.root, "library_materials"), "material", id=PLAIN, name=PLAIN)
        SubElement(material, "instance_effect", url=f"#{PLAIN}-effect")
        document.add(material)
    return PLAIN


def _child(parent: Element, tag: str) -> Element:
    found = parent.find(tag)
    return SubElement(parent, tag) if found is None else found


def _number_uv_sets(geometry: Element, instances: list[Element]) -> None:
    """A set's number is only a name. Assimp takes it for a place in a list, which must have no gaps."""
    inputs = [each for each in geometry.iter("input") if each.get("semantic") == "TEXCOORD"]
    places = {number: place for place, number in enumerate(sorted({int(each.get("set", 0)) for each in inputs}))}
    for each in inputs:
        each.set("set", str(places[int(each.get("set", 0))]))
    for binding in (each for instance in instances for each in instance.iter("bind_vertex_input")):
        binding.set("input_set", str(places.get(int(binding.get("input_set", 0)), 0)))
