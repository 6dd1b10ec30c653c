"""COLLADA, FBX, 3DS and 3MF files of one square, which stands upright in a Z-up world and is placed twice."""

import base64
import io
import struct
import zipfile

import numpy as np

from tests.viewer.formats.looks import FACES, SQUARE

UPRIGHT = SQUARE[:, (0, 2, 1)]
SECOND_PLACE = (0, 5, 0)  # behind the first


def joined(values, separator=" "):
    return separator.join(map(str, np.ravel(values).tolist()))


def zipped(files, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def collada(color=None, texture=None):
    def source(name, values, axes):
        parameters = "".join(f'<param name="{axis}" type="float"/>' for axis in axes)
        return f"""<source id="{name}">
            <float_array id="{name}s" count="{np.size(values)}">{joined(values)}</float_array>
            <technique_common><accessor source="#{name}s" count="4" stride="{len(axes)}">{parameters}</accessor>
            </technique_common></source>"""

    diffuse = '<texture texture="sampler" texcoord="UV"/>' if texture else f"<color>{joined(color)} 1</color>"
    instance = """<instance_geometry url="#square"><bind_material><technique_common>
        <instance_material symbol="m" target="#m"/></technique_common></bind_material></instance_geometry>"""
    return f"""<?xml version="1.0"?><COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
        <asset><up_axis>Z_UP</up_axis></asset>
        <library_images><image id="image"><init_from>{texture}</init_from></image></library_images>
        <library_effects><effect id="effect"><profile_COMMON>
        <newparam sid="surface"><surface type="2D"><init_from>image</init_from></surface></newparam>
        <newparam sid="sampler"><sampler2D><source>surface</source></sampler2D></newparam>
        <technique sid="common"><lambert><diffuse>{diffuse}</diffuse></lambert></technique>
        </profile_COMMON></effect></library_effects>
        <library_materials><material id="m"><instance_effect url="#effect"/></material></library_materials>
        <library_geometries><geometry id="square"><mesh>
        {source("position", UPRIGHT, "XYZ")}{source("uv", SQUARE[:, :2], "ST")}
        <vertices id="v"><input semantic="POSITION" source="#position"/></vertices>
        <triangles count="2" material="m"><input semantic="VERTEX" source="#v" offset="0"/>
        <input semantic="TEXCOORD" source="#uv" offset="0" set="0"/><p>{joined(FACES)}</p></triangles>
        <lines count="1"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1</p></lines>
        </mesh></geometry></library_geometries>
        <library_visual_scenes><visual_scene id="scene"><node>{instance}</node>
        <node><translate>{joined(SECOND_PLACE)}</translate>{instance}</node></visual_scene></library_visual_scenes>
        <scene><instance_visual_scene url="#scene"/></scene></COLLADA>"""


def fbx(color=(1, 1, 1), texture=None, embedded=b""):
    def array(name, values):
        return f"{name}: *{np.size(values)} {{\n a: {joined(values, ',')}\n}}"

    def properties(*lines):
        return "Properties70: {\n" + "".join(f"P: {line}\n" for line in lines) + "}"

    def model(number, place):
        moved = properties(f'"Lcl Translation", "Lcl Translation", "", "A",{joined(place, ",")}')
        return f'Model: {number}, "Model::m{number}", "Mesh" {{\nVersion: 232\n{moved}\n}}'

    axes = {"UpAxis": 2, "UpAxisSign": 1, "FrontAxis": 1, "FrontAxisSign": -1, "CoordAxis": 0, "CoordAxisSign": 1}
    settings = properties(*(f'"{name}", "int", "Integer", "",{value}' for name, value in axes.items()))
    diffuse = properties(f'"DiffuseColor", "Color", "", "A",{joined(color, ",")}')
    content = f'Content: , "{base64.b64encode(embedded).decode()}"' if embedded else ""
    links = ['"OO",2,0', '"OO",3,0', '"OO",1,2', '"OO",1,3', '"OO",4,2', '"OO",4,3']
    links += ['"OP",5,4, "DiffuseColor"', '"OO",6,5'] if texture else []
    connections = "".join(f"C: {link}\n" for link in links)
    return f"""; FBX 7.4.0 project file
        FBXHeaderExtension: {{\nFBXHeaderVersion: 1003\nFBXVersion: 7400\n}}
        GlobalSettings: {{\nVersion: 1000\n{settings}\n}}
        Objects: {{
        Geometry: 1, "Geometry::square", "Mesh" {{
        {array("Vertices", UPRIGHT)}
        {array("PolygonVertexIndex", [0, 1, 2, ~3])}
        LayerElementUV: 0 {{
        Name: "UV"\nMappingInformationType: "ByPolygonVertex"\nReferenceInformationType: "Direct"
        {array("UV", SQUARE[:, :2])}\n}}
        LayerElementMaterial: 0 {{
        MappingInformationType: "AllSame"\nReferenceInformationType: "IndexToDirect"\n{array("Materials", [0])}\n}}
        Layer: 0 {{
        LayerElement: {{\nType: "LayerElementUV"\nTypedIndex: 0\n}}
        LayerElement: {{\nType: "LayerElementMaterial"\nTypedIndex: 0\n}}\n}}\n}}
        {model(2, (0, 0, 0))}
        {model(3, SECOND_PLACE)}
        Material: 4, "Material::m", "" {{\nShadingModel: "lambert"\n{diffuse}\n}}
        Texture: 5, "Texture::t", "" {{\nFileName: "{texture}"\nRelativeFilename: "{texture}"\n}}
        Video: 6, "Video::t", "Clip" {{\nRelativeFilename: "{texture}"\n{content}\n}}
        }}
        Connections: {{\n{connections}}}
        """


def three_ds(color=(1, 1, 1), texture=None):
    def chunk(kind, *parts):
        return struct.pack("<HI", kind, 6 + sum(map(len, parts))) + b"".join(parts)

    def mesh(name, place):
        count, faces = struct.pack("<H", 4), np.uint16(np.pad(FACES, ((0, 0), (0, 1)))).tobytes()
        return chunk(
            0x4000,
            name,
            chunk(
                0x4100,
                chunk(0x4110, count, np.float32(UPRIGHT + place).tobytes()),
                chunk(0x4140, count, np.float32(SQUARE[:, :2]).tobytes()),
                chunk(0x4120, struct.pack("<H", 2), faces, chunk(0x4130, b"m\0", struct.pack("<3H", 2, 0, 1))),
            ),
        )

    image = chunk(0xA200, chunk(0xA300, texture.encode() + b"\0")) if texture else b""
    material = chunk(0xAFFF, chunk(0xA000, b"m\0"), chunk(0xA020, chunk(0x10, np.float32(color).tobytes())), image)
    editor = chunk(0x3D3D, material, mesh(b"a\0", (0, 0, 0)), mesh(b"b\0", SECOND_PLACE))
    return chunk(0x4D4D, chunk(0x0002, struct.pack("<I", 3)), editor)


def three_mf(color=None, image=None, group="basematerials"):
    schemas = "http://schemas.microsoft.com/3dmanufacturing"
    packaging = "http://schemas.openxmlformats.org/package/2006"

    def relationship(target, kind):
        return f"""<Relationships xmlns="{packaging}/relationships">
            <Relationship Target="{target}" Id="r" Type="{schemas}/2013/01/{kind}"/></Relationships>"""

    code = "#" + bytes(np.uint8(np.round(np.multiply(color or (1, 1, 1), 255)))).hex()
    properties = {
        "basematerials": f'<basematerials id="1"><base name="m" displaycolor="{code}"/></basematerials>',
        "colorgroup": f'<m:colorgroup id="1"><m:color color="{code}"/></m:colorgroup>',
        "texture": """<m:texture2d id="9" path="/3D/Textures/t.png" contenttype="image/png"/>
            <m:texture2dgroup id="1" texid="9"><m:tex2coord u="0" v="0"/></m:texture2dgroup>""",
    }["texture" if image else group]
    vertices = "".join('<vertex x="{}" y="{}" z="{}"/>'.format(*each) for each in UPRIGHT)
    triangles = "".join('<triangle v1="{}" v2="{}" v3="{}"/>'.format(*each) for each in FACES)
    model = f"""<?xml version="1.0" encoding="UTF-8"?>
        <model unit="millimeter" xmlns="{schemas}/core/2015/02" xmlns:m="{schemas}/material/2015/02"><resources>
        {properties}<object id="2" type="model" pid="1" pindex="0">
        <mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh></object>
        <object id="3" type="model"><components>
        <component objectid="2" transform="1 0 0 0 1 0 0 0 1 {joined(SECOND_PLACE)}"/></components></object>
        </resources><build><item objectid="2"/><item objectid="3"/></build></model>"""
    types = f"""<Types xmlns="{packaging}/content-types"><Default Extension="png" ContentType="image/png"/>
        <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
        <Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/></Types>"""
    files = {"[Content_Types].xml": types, "_rels/.rels": relationship("/3D/3dmodel.model", "3dmodel")}
    if image:
        files["3D/Textures/t.png"] = image
        files["3D/_rels/3dmodel.model.rels"] = relationship("/3D/Textures/t.png", "3dtexture")
    return zipped(files | {"3D/3dmodel.model": model})
