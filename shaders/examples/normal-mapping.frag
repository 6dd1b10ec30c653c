#version 330 core
// Normal mapping: a texture gives each pixel's normal, along the surface's own tangent, bitangent and normal.
#include <rastertwin.glsl>

in vec3 eye_position;
in vec3 eye_normal;
in vec4 eye_tangent;  // w says on which side the bitangent lies
in vec2 uv;

uniform float strength = 1.0;
uniform sampler2D rt_base_map;
uniform sampler2D rt_normal_map;  // the model's, or one made from the material's `bump`

out vec4 result;

void main() {
    vec3 outward = normalize(eye_normal);
    vec3 tangent = eye_tangent.xyz - outward * dot(outward, eye_tangent.xyz);
    mat3 to_eye_space = mat3(tangent, cross(outward, tangent) * eye_tangent.w, outward);
    vec3 mapped = (texture(rt_normal_map, uv).xyz * 2.0 - 1.0) * vec3(strength, strength, 1.0);
    vec3 normal = normalize(to_eye_space * mapped) * (gl_FrontFacing ? 1.0 : -1.0);

    vec3 paint = rt_material.diffuse * texture(rt_base_map, uv).rgb;
    vec3 lit = rt_ambient * paint;
    for (int index = 0; index < 8 && index < rt_light_count; index++) {
        vec4 to_light = rt_light_at(index, eye_position);
        vec3 halfway = normalize(to_light.xyz + normalize(-eye_position));
        vec3 highlight = rt_material.specular * pow(max(dot(normal, halfway), 1e-6), rt_material.shininess);
        vec3 arriving = rt_lights[index].color * to_light.w * rt_shadow(index, eye_position);
        lit += arriving * max(dot(normal, to_light.xyz), 0.0) * (paint + highlight);
    }
    result = vec4(rt_fogged(lit, eye_position), rt_material.opacity);
}
