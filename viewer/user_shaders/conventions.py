"""The names by which other tools feed a shader, and what each means here.

`passes/user_shaders/quantities.py` works out the quantities that the uniforms stand for.
"""

import itertools
import re

# Each of a Mesh's arrays, and the inputs of a vertex shader that it feeds.
_ATTRIBUTES = {
    "positions": "in_position position aPos a_position rt_Vertex aPosition in_vert vertexPosition aVertexPosition",
    "normals": "in_normal normal aNormal a_normal rt_Normal in_norm vertexNormal aVertexNormal",
    "uvs": "in_uv uv aTexCoords aTexCoord a_texcoord in_texcoord_0 in_texcoord rt_MultiTexCoord0 aTextureCoord",
    "more_uvs": "in_more_uvs",
    "colors": "in_color color aColor a_color in_color0 rt_Colr_ aVertexColor",
    "tangents": "in_tangent tangent aTangent a_tangent",
    "bitangents": "in_bitangent aBitangent",
}
ATTRIBUTES = {name: array for array, names in _ATTRIBUTES.items() for name in names.split()}

# What the vertex shader that is supplied can give, as a vec4, and the inputs of a fragment shader that take it.
_VARYINGS = {
    "rt_to_eye * rt_position": "eye_position pos",
    "vec4(normalize(rt_normal_to_eye * rt_normal), 0.0)": "eye_normal normal vNormal",
    "vec4(normalize(mat3(rt_to_eye) * rt_tangent.xyz), rt_tangent.w)": "eye_tangent vTangent",
    "vec4(-(rt_to_eye * rt_position).xyz, 1.0)": "vViewPosition",
    "vec4(-(rt_to_eye * rt_position).z)": "rt_FogFragCoord",
    "rt_model * rt_position": "v_position FragPos WorldPos Position vWorldPosition",
    "vec4(normalize(rt_normal_to_world * rt_normal), 0.0)": "v_normal Normal",
    "vec4(normalize(mat3(rt_model) * rt_tangent.xyz), rt_tangent.w)": "v_tangent",
    "rt_position": "vPosition",
    "vec4(rt_uv, 0.0, 1.0)": "uv uv0 v_uv vUv vUV v_texcoord TexCoords TexCoord texCoord vTexCoord rt_TexCoord",
    "rt_more_uvs": "more_uvs",
    "rt_color": "color v_color vColor ourColor vertexColor rt_Color",
}
VARYINGS = {name: value for value, names in _VARYINGS.items() for name in names.split()}

_UNIFORMS = {
    # The picture and the time.
    "resolution": "rt_resolution iResolution u_resolution resolution",
    "time": "rt_time iTime iGlobalTime u_time uTime time iChannelTime[]",
    "time step": "iTimeDelta u_delta",
    "frame": "iFrame u_frame",
    "frame rate": "iFrameRate",
    "date": "iDate u_date",
    "samples": "rt_samples",
    "is linear": "rt_linear",
    "mouse": "iMouse u_mouse mouse",
    # The camera and the object.
    "view": "rt_view view viewMatrix u_viewMatrix m_cam m_camera m_view",
    "inverse view": "rt_inverse_view rt_face u_inverseViewMatrix",
    "projection": "rt_projection projection projectionMatrix u_projectionMatrix m_proj gl_ProjectionMatrix",
    "inverse projection": "rt_inverse_projection u_inverseProjectionMatrix",
    "near": "rt_near near_plane u_cameraNearClip cameraNear",
    "far": "rt_far far_plane u_cameraFarClip cameraFar",
    "distance": "u_cameraDistance",
    "radius": "u_area",
    "to light": "rt_to_light lightSpaceMatrix u_lightMatrix",
    "eye": "viewPos cameraPos camPos cameraPosition u_camera",
    "is orthographic": "isOrthographic",
    "model": "rt_model model modelMatrix u_modelMatrix m_model transform",
    "to eye": "rt_to_eye modelViewMatrix u_modelViewMatrix m_mv gl_ModelViewMatrix",
    "to clip": "rt_to_clip u_modelViewProjectionMatrix modelViewProjectionMatrix m_mvp mvp MVP "
    "gl_ModelViewProjectionMatrix",
    "normal to eye": "rt_normal_to_eye normalMatrix u_normalMatrix gl_NormalMatrix",
    "normal to world": "rt_normal_to_world",
    "identity": "gl_TextureMatrix[]",
    "one": "gl_NormalScale u_lightIntensity u_pixelDensity ao exposure blinn shadows hdr bloom",
    "gamma": "gamma",
    # The material.
    "ambient": "rt_material.ambient material.ambient gl_FrontMaterial.ambient gl_BackMaterial.ambient",
    "diffuse": "rt_material.diffuse material.diffuse objectColor albedo color "
    "gl_FrontMaterial.diffuse gl_BackMaterial.diffuse",
    "specular": "rt_material.specular material.specular gl_FrontMaterial.specular gl_BackMaterial.specular",
    "emission": "rt_material.emission gl_FrontMaterial.emission gl_BackMaterial.emission",
    "shininess": "rt_material.shininess material.shininess gl_FrontMaterial.shininess gl_BackMaterial.shininess",
    **{name: f"rt_material.{name}" for name in ("glow", "opacity", "alpha_cutoff", "two_sided", "blinn")},
    **{name: f"rt_material.{name}" for name in ("unlit", "normal_scale", "occlusion_strength")},
    **{
        f"{name}_{what}": f"rt_material.{name}_{what}"
        for name in ("normal", "metal_roughness", "occlusion", "glow")
        for what in ("uv", "set")
    },
    "metallic": "rt_material.metallic metallic",
    "roughness": "rt_material.roughness roughness",
    "receives shadows": "rt_receives_shadows",
    "mask mark": "rt_mask_mark",
    "paint": "rt_paint",
    "paints normals": "rt_paints_normals",
    # The lights. With no index, it is the first.
    "ambient light": "rt_ambient gl_LightModel.ambient light.ambient dirLight.ambient",
    "to environment": "rt_to_environment",
    "environment strength": "rt_environment_strength",
    "light count": "rt_light_count",
    **{
        f"light {name}": f"rt_lights[].{name}"
        for name in ("type", "position", "direction", "attenuation", "clamped", "cos_cutoff", "exponent")
    },
    **{
        f"light {name}": f"rt_shadows[].{name[7:] or 'kind'}"
        for name in ("shadow", "shadow_layer", "shadow_taps", "shadow_view", "shadow_projection")
    },
    "light color": "rt_lights[].color lightColor u_lightColor light.diffuse light.specular "
    "gl_LightSource[].diffuse gl_LightSource[].specular",
    "world position": "lightPos u_light lightPositions[] lights[].Position light.position",
    "light strength": "lightColors[] lights[].Color",
    "light radius": "lights[].Radius",
    "world direction": "lightDir light.direction",
    **{
        f"light {term}": f"light.{term} lights[].{term.title()} gl_LightSource[].{term}Attenuation"
        for term in ("constant", "linear", "quadratic")
    },
    **{
        f"classic {name}": f"gl_LightSource[].{name}"
        for name in (
            "ambient",
            "position",
            "halfVector",
            "spotDirection",
            "spotExponent",
            "spotCutoff",
            "spotCosCutoff",
        )
    },
    **{
        f"{term} product": f"gl_FrontLightProduct[].{term} gl_BackLightProduct[].{term}"
        for term in ("ambient", "diffuse", "specular")
    },
    "scene color": "gl_FrontLightModelProduct.sceneColor gl_BackLightModelProduct.sceneColor",
    **{f"fog {name}": f"rt_fog.{name} gl_Fog.{name}" for name in ("mode", "color", "start", "end", "density", "scale")},
    # Textures.
    "base map": "rt_base_map rt_linear_base_map texture0 texture1 iChannel0 u_tex0 ourTexture texture_diffuse1 "
    "diffuseMap diffuseTexture albedoMap floorTexture map",
    "normal map": "rt_normal_map normalMap texture_normal1",
    "specular map": "rt_specular_map specularMap texture_specular1",
    "glow map": "rt_glow_map rt_linear_glow_map emissiveMap",
    "metal-roughness map": "rt_metal_roughness_map",
    "metalness map": "rt_metalness_map metallicMap",
    "roughness map": "rt_roughness_map roughnessMap",
    "occlusion map": "rt_occlusion_map aoMap",
    "height map": "rt_height_map",
    "environment": "rt_environment skybox u_cubeMap envMap environmentMap irradianceMap prefilterMap",
    "panorama": "rt_panorama equirectangularMap",
    "depth layers": "rt_depth_layers",
    "light mask": "rt_light_mask rt_light_mask_samples",
}
UNIFORMS = {name: quantity for quantity, names in _UNIFORMS.items() for name in names.split()}
# LearnOpenGL's lights come in a struct for each kind. These take the lights of that kind, in order.
_MEMBERS = {
    "position": "world position",
    "direction": "world direction",
    "diffuse": "light color",
    "specular": "light color",
}
_MEMBERS |= {"cutOff": "light cos_cutoff", "outerCutOff": "outer cutoff", "ambient": "classic ambient"}
_MEMBERS |= {term: f"light {term}" for term in ("constant", "linear", "quadratic")}
LIGHT_STRUCTS = {"dirLight": "directional", "pointLights[]": "point", "spotLight": "spot"}
UNIFORMS = {
    f"{struct}.{member}": quantity for struct in LIGHT_STRUCTS for member, quantity in _MEMBERS.items()
} | UNIFORMS
UNIFORMS |= {"light.cutOff": "light cos_cutoff", "light.outerCutOff": "outer cutoff"}

_SHADERTOY_MAIN = """
#undef mainImage
void main() {
    vec4 rt_result = vec4(0.0, 0.0, 0.0, 1.0);
    mainImage(rt_result, gl_FragCoord.xy);
    rt_FragColor = %s;
}
"""
_CUBEMAP_MAIN = """
uniform mat3 rt_face;
uniform vec2 rt_resolution;
void main() {
    vec4 rt_result = vec4(0.0, 0.0, 0.0, 1.0);
    vec3 rt_ray = rt_face * vec3(2.0 * gl_FragCoord.xy / rt_resolution - 1.0, -1.0);
    mainCubemap(rt_result, gl_FragCoord.xy, vec3(0.0), normalize(rt_ray));
    rt_FragColor = rt_result;
}
"""
SHADERTOY_MAINS = {  # by a Recipe's role
    "objects": _SHADERTOY_MAIN % "vec4(rt_result.rgb, 1.0)",
    "image": _SHADERTOY_MAIN % "rt_result",
    "cube": _CUBEMAP_MAIN,
}
# glslViewer defines each of these as the name of a varying, if the model has that array.
MODEL_MACROS = {
    "normals": ("MODEL_VERTEX_NORMAL", "v_normal"),
    "uvs": ("MODEL_VERTEX_TEXCOORD", "v_texcoord"),
    "colors": ("MODEL_VERTEX_COLOR", "v_color"),
    "tangents": ("MODEL_VERTEX_TANGENT", "v_tangent"),
}
PICTURE_NAMES = ("screenTexture", "u_scene", "tDiffuse")  # other tools' names for the finished picture
PICTURE_DEPTH_NAMES = ("u_sceneDepth", "tDepth")
SHADERTOY_MACROS = "#define HW_PERFORMANCE 1\n"
# What Shadertoy and three.js let a shader use without declaring it.
UNDECLARED = "\n".join(
    [
        "all: uniform vec3 iResolution;",
        *(
            f"all: uniform float {name};"
            for name in ("iTime", "iGlobalTime", "iTimeDelta", "iFrameRate", "iChannelTime[4]")
        ),
        "all: const float iSampleRate = 44100.0;",
        "all: uniform int iFrame;",
        *(f"all: uniform vec4 {name};" for name in ("iMouse", "iDate")),
        "all: uniform vec3 iChannelResolution[4];",
        *(f"all: uniform sampler2D iChannel{index};" for index in range(4)),
        *(f"all: uniform mat4 {name}Matrix;" for name in ("model", "view", "modelView", "projection")),
        "all: uniform mat3 normalMatrix;",
        "all: uniform vec3 cameraPosition;",
        "all: uniform bool isOrthographic;",
        *(f"vertex: in {each};" for each in ("vec3 position", "vec3 normal", "vec2 uv", "vec3 color", "vec4 tangent")),
    ]
)


def quantity_of(name: str) -> tuple[str | None, int]:
    """Find what a uniform stands for, and the index of the light or the channel that it is of."""
    index = re.search(r"\[(\d+)\]", name)
    general = re.sub(r"\[\d+\]", "[]", name)
    if legacy := re.fullmatch(r"(gl_\w+Matrix)(Inverse)?(Transpose)?(\[\])?", general):
        return UNIFORMS.get(legacy[1] + (legacy[4] or "")), 0
    return UNIFORMS.get(general), int(index[1]) if index else 0


def sampler_measured_by(name: str) -> str | None:
    """Find the sampler whose size a uniform stands for."""
    found = re.fullmatch(r"iChannelResolution\[(\d)\]|(u_(?:tex|buffer|doubleBuffer)\d+)Resolution", name)
    return found and (found[2] or f"iChannel{found[1]}")


def known_uniforms() -> list[str]:
    return [
        name.replace("[]", "[0]") for name in itertools.chain(UNIFORMS, ["iChannelResolution[0]", "u_tex0Resolution"])
    ]
