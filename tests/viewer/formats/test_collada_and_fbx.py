"""What Assimp alone would misread, or would leave out in silence."""

import struct

import numpy as np
import pytest

import viewer
from tests.viewer.formats.looks import FACES, SQUARE, plain
from tests.viewer.formats.scene_writers import joined, zipped
from tests.viewer.formats.writers import Gltf
from viewer.formats.native.fbx_records import records_of
from viewer.scene.info import describe

RED, GREEN = [255, 0, 0], [0, 255, 0]
CORNERS = [(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]


def opened(folder, name, content):
    (file := folder / name).parent.mkdir(exist_ok=True)
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return viewer.load(file)


def middle_of(scene, shading="unlit"):
    return viewer.render(scene.updated({"render.shading": shading}), size=(64, 48))[24, 32, :3].tolist()


def source(name, rows):
    parameters = "".join(
        f'<param name="{each}" type="float"/>' for each in {1: "W", 2: "ST", 3: "XYZ"}.get(len(rows[0]), "M")
    )
    accessor = f'<accessor source="#{name}s" count="{len(rows)}" stride="{len(rows[0])}">{parameters}</accessor>'
    numbers = f'<float_array id="{name}s" count="{np.size(rows)}">{joined(rows)}</float_array>'
    return f'<source id="{name}">{numbers}<technique_common>{accessor}</technique_common></source>'


def geometry(name, faces="<p>0 1 2 3</p>", corners=CORNERS, inputs=""):
    return f"""<geometry id="{name}"><mesh>{source(f"{name}p", corners)}{source(f"{name}t", [(0.5, 0.5)] * 4)}
    {source(f"{name}n", [(0, 0, 1)] * 4)}
    <vertices id="{name}v"><input semantic="POSITION" source="#{name}p"/></vertices>
    <polygons count="1" material="s"><input semantic="VERTEX" source="#{name}v" offset="0"/>{inputs}{faces}</polygons>
    </mesh></geometry>"""


def node(name, material="", uv_set=0):
    uvs = f'<bind_vertex_input semantic="uv" input_semantic="TEXCOORD" input_set="{uv_set}"/>'
    bound = f'<instance_material symbol="s" target="#{material}">{uvs}</instance_material>'
    binding = f"<bind_material><technique_common>{bound}</technique_common></bind_material>" if material else ""
    return f'<node><instance_geometry url="#{name}">{binding}</instance_geometry></node>'


def lambert(diffuse, parameters=""):
    return f'{parameters}<technique sid="t"><lambert><diffuse>{diffuse}</diffuse></lambert></technique>'


def collada(geometries, nodes, more="", **effects):
    effects = {"red": lambert("<color>1 0 0 1</color>"), "green": lambert("<color>0 1 0 1</color>")} | effects
    listed = "".join(
        f'<effect id="{key}e"><profile_COMMON>{each}</profile_COMMON></effect>' for key, each in effects.items()
    )
    materials = "".join(f'<material id="{key}"><instance_effect url="#{key}e"/></material>' for key in effects)
    return f"""<?xml version="1.0"?><COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">{more}
    <library_effects>{listed}</library_effects><library_materials>{materials}</library_materials>
    <library_geometries>{geometries}</library_geometries>
    <library_visual_scenes><visual_scene id="all">{nodes}</visual_scene></library_visual_scenes>
    <scene><instance_visual_scene url="#all"/></scene></COLLADA>"""


def test_a_uv_set_may_have_any_number_and_its_texture_lie_beside_the_folder(tmp_path):
    (tmp_path / "textures").mkdir()
    (tmp_path / "textures" / "a.png").write_bytes(plain(GREEN))
    image = '<library_images><image id="a"><init_from>a.png</init_from></image></library_images>'
    mesh = geometry("g", inputs='<input semantic="TEXCOORD" source="#gt" offset="0" set="11"/>')
    text = collada(mesh, node("g", "own", 11), image, own=lambert('<texture texture="a" texcoord="uv"/>'))
    assert middle_of(opened(tmp_path, "source/a.dae", text)) == GREEN


def test_a_colour_may_be_given_by_a_parameter(tmp_path):
    effect = lambert('<param ref="tint"/>', '<newparam sid="tint"><float3>0 1 0</float3></newparam>')
    assert middle_of(opened(tmp_path, "a.dae", collada(geometry("g"), node("g", "own"), own=effect))) == GREEN


def test_constant_shading_takes_no_light(tmp_path):
    effect = '<technique sid="t"><constant><emission><color>0 1 0 1</color></emission></constant></technique>'
    assert middle_of(opened(tmp_path, "a.dae", collada(geometry("g"), node("g", "own"), own=effect)), "phong") == GREEN


def test_a_mesh_with_no_material_is_grey(tmp_path):
    assert middle_of(opened(tmp_path, "a.dae", collada(geometry("g"), node("g")))) == [204] * 3


def test_a_polygon_may_have_holes(tmp_path):
    mesh = geometry("g", "<ph><p>0 1 2 3</p><h>4 5 6 7</h></ph>", [*np.multiply(CORNERS, 2), *CORNERS])
    assert describe(opened(tmp_path, "a.dae", collada(mesh, node("g", "red"))))["area"] == pytest.approx(12)


def test_two_geometries_that_are_each_other_s_back_show_their_fronts(tmp_path):
    text = collada(geometry("back", "<p>0 3 2 1</p>") + geometry("front"), node("back", "green") + node("front", "red"))
    assert middle_of(opened(tmp_path, "a.dae", text)) == RED


@pytest.mark.parametrize(
    ("joints", "bounds"), [("0 0 0 0 0 0 0 0", [[-2, -1, 0], [2, 1, 0]]), ("0 0 0 0 1 0 1 0", [[-2, -1, 0], [2, 4, 0]])]
)
def test_a_skin_takes_its_bind_shape_and_its_joints_pose(tmp_path, joints, bounds):
    skin = f"""<library_controllers><controller id="c"><skin source="#g">
    <bind_shape_matrix>{joined(np.diag([2, 1, 1, 1]))}</bind_shape_matrix>
    <source id="j"><Name_array id="js" count="2">low high</Name_array></source>
    {source("i", [np.eye(4).ravel()] * 2)}{source("w", [(1,)])}
    <joints><input semantic="JOINT" source="#j"/><input semantic="INV_BIND_MATRIX" source="#i"/></joints>
    <vertex_weights count="4"><input semantic="JOINT" source="#j" offset="0"/>
    <input semantic="WEIGHT" source="#w" offset="1"/>
    <vcount>1 1 1 1</vcount><v>{joints}</v></vertex_weights></skin></controller></library_controllers>"""
    nodes = """<node id="root" sid="low"><node sid="high"><translate>0 3 0</translate></node></node>
    <node><translate>9 9 9</translate>
    <instance_controller url="#c"><skeleton>#root</skeleton></instance_controller></node>"""
    mesh = geometry("g", "<p>0 0 1 0 2 0 3 0</p>", inputs='<input semantic="NORMAL" source="#gn" offset="1"/>')
    facts = describe(opened(tmp_path, "a.dae", collada(mesh, nodes, skin)))
    assert facts["bounds"] == bounds
    assert facts["warnings"] == []


def fbx(models, parents, more="", version=7400):
    """Each model has a name, a kind and a visibility. A mesh is a square that is as wide as its number."""
    objects, connections = [more], []
    for number, (name, kind, visibility) in enumerate(models, 1):
        shown = f'Properties70:  {{\nP: "Visibility", "Visibility", "", "A",{visibility}\n}}'
        objects.append(f'Model: {number}, "Model::{name}", "{kind}" {{\nVersion: 232\n{shown}\n}}')
        connections.append(f'C: "OO",{number},{parents.get(number, 0)}')
        if kind == "Mesh":
            corners = f"Vertices: *12 {{\na: {joined(np.multiply(CORNERS, number / 2), ',')}\n}}"
            faces = "PolygonVertexIndex: *4 {\na: 0,1,2,-4\n}"
            objects.append(f'Geometry: {100 + number}, "Geometry::", "Mesh" {{\n{corners}\n{faces}\n}}')
            connections.append(f'C: "OO",{100 + number},{number}')
    sections = {"FBXHeaderExtension": [f"FBXVersion: {version}"], "Objects": objects, "Connections": connections}
    return "".join(f"{name}:  {{\n" + "\n".join(lines) + "\n}\n" for name, lines in sections.items())


@pytest.mark.parametrize(
    ("models", "parents", "area"),
    [
        ([("a", "Mesh", 1), ("b", "Mesh", 0)], {}, 1),
        ([("group", "Null", 0), ("a", "Mesh", 1), ("b", "Mesh", 1)], {2: 1}, 9),
        ([("group", "LodGroup", 1), ("fine", "Mesh", 1), ("coarse", "Mesh", 1)], {2: 1, 3: 1}, 4),
        ([("a_LOD1", "Mesh", 1), ("a_LOD0", "Mesh", 1), ("b_LOD1", "Mesh", 1)], {}, 4 + 9),
    ],
)
def test_hidden_nodes_and_coarse_levels_are_left_out(tmp_path, models, parents, area):
    assert describe(opened(tmp_path, "a.fbx", fbx(models, parents)))["area"] == pytest.approx(area)


def test_the_binary_form_has_the_same_records():
    values = b"S\2\0\0\0OO" + b"L" + struct.pack("<q", 7)
    child = struct.pack("<IIIB", 27 + 14 + 14 + len(values), 2, len(values), 1) + b"C" + values
    data = (
        b"Kaydara FBX Binary  \0\x1a\0"
        + struct.pack("<I", 7400)
        + struct.pack("<IIIB", 27 + 14 + len(child), 0, 0, 1)
        + b"A"
        + child
    )
    ((record,),) = (each.children for each in records_of(data))
    assert (record.name, record.values) == (b"C", [b"OO", 7])
    assert data[slice(*record.spans[1])] == struct.pack("<q", 7)


@pytest.mark.parametrize(
    ("more", "word"),
    [('Deformer: 50, "Deformer::", "Skin" {\n}', "skin"), ('AnimationCurve: 50, "AnimCurve::", "" {\n}', "animations")],
)
def test_a_skin_and_an_animation_get_a_warning(tmp_path, more, word):
    (warning,) = opened(tmp_path, "a.fbx", fbx([("a", "Mesh", 1)], {}, more)).warnings
    assert word in warning


def test_an_old_fbx_is_told_its_version(tmp_path):
    with pytest.raises(viewer.RastertwinError, match=r"it is FBX 6\.1, and only FBX 7\.1 \(2011\) and later"):
        opened(tmp_path, "a.fbx", fbx([("a", "Mesh", 1)], {}, version=6100))


def test_a_composite_of_3mf_mixes_its_colours(tmp_path):
    schemas = "http://schemas.microsoft.com/3dmanufacturing"
    vertices = "".join(f'<vertex x="{x}" y="0" z="{y}"/>' for x, y, _ in CORNERS)
    model = f"""<model xmlns="{schemas}/core/2015/02" xmlns:m="{schemas}/material/2015/02"><resources>
    <basematerials id="1"><base name="r" displaycolor="#FF0000"/><base name="b" displaycolor="#0000FF"/></basematerials>
    <m:compositematerials id="2" matid="1" matindices="0 1"><m:composite values="0.5 0.5"/></m:compositematerials>
    <object id="3" pid="2" pindex="0"><mesh><vertices>{vertices}</vertices>
    <triangles><triangle v1="0" v2="1" v3="2"/><triangle v1="0" v2="2" v3="3"/></triangles></mesh></object>
    </resources><build><item objectid="3"/></build></model>"""
    package = "http://schemas.openxmlformats.org/package/2006"
    types = {
        "rels": "vnd.openxmlformats-package.relationships+xml",
        "model": "vnd.ms-package.3dmanufacturing-3dmodel+xml",
    }
    defaults = "".join(f'<Default Extension="{key}" ContentType="application/{each}"/>' for key, each in types.items())
    start = f'<Relationship Target="/3D/a.model" Id="r" Type="{schemas}/2013/01/3dmodel"/>'
    files = {
        "[Content_Types].xml": f'<Types xmlns="{package}/content-types">{defaults}</Types>',
        "_rels/.rels": f'<Relationships xmlns="{package}/relationships">{start}</Relationships>',
        "3D/a.model": model,
    }
    assert middle_of(opened(tmp_path, "a.3mf", zipped(files))) == [188, 0, 188]


def test_gltf_names_its_animations_and_a_missing_map_and_takes_0_0_for_an_index(tmp_path):
    file = Gltf(SQUARE, FACES)
    file.primitive["material"] = 0.0
    file.document |= {
        "materials": [{"normalTexture": {"index": 0}}],
        "textures": [{"source": 0}],
        "images": [{"uri": "gone.png"}],
        "animations": [{}],
    }
    animations, missing = opened(tmp_path, "a.gltf", file.text()).warnings
    assert "animations" in animations
    assert "gone.png" in missing
