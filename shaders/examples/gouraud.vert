#version 330 core
// Gouraud shading: the lighting equation at each vertex, for both of its sides. It draws what the built-in shader does.
#include <rastertwin.glsl>

in vec4 in_position;
in vec3 in_normal;
in vec4 in_color;
in vec2 in_uv;

uniform mat4 rt_to_clip;
uniform mat4 rt_to_eye;
uniform mat3 rt_normal_to_eye;

out vec3 base[2];  // the front, then the back
out vec3 highlight[2];
out vec4 factors[8];  // each light's diffuse and specular one, for a fragment that has to take its shadow out
out vec3 eye_position;
out vec4 color;
out vec2 uv;

vec2 light_factors(vec4 to_light, vec3 normal) {
    float lambert = dot(normal, to_light.xyz);
    if (lambert <= 0.0) return vec2(0.0);
    vec3 to_eye = normalize(-eye_position);
    float alignment = rt_material.blinn
        ? dot(normal, normalize(to_light.xyz + to_eye))
        : dot(reflect(-to_light.xyz, normal), to_eye);
    return to_light.w * vec2(lambert, pow(max(alignment, 1e-30), rt_material.shininess));
}

void main() {
    gl_Position = rt_to_clip * in_position;
    eye_position = (rt_to_eye * in_position).xyz;
    color = in_color;
    uv = in_uv;

    vec3 normal = normalize(rt_normal_to_eye * in_normal);
    mat2x3 diffuse = mat2x3(0.0), specular = mat2x3(0.0);  // a column for each side
    for (int index = 0; index < 8; index++) {
        factors[index] = vec4(0.0);
        if (index >= rt_light_count) continue;
        vec4 to_light = rt_light_at(index, eye_position);
        factors[index] = vec4(light_factors(to_light, normal), light_factors(to_light, -normal));
        diffuse += outerProduct(rt_lights[index].color, factors[index].xz);
        specular += outerProduct(rt_lights[index].color, factors[index].yw);
    }
    for (int side = 0; side < 2; side++) {
        vec3 scattered = rt_ambient * rt_material.ambient + diffuse[side] * rt_material.diffuse;
        base[side] = min(rt_material.emission + scattered * in_color.rgb, 1.0);
        highlight[side] = min(specular[side] * rt_material.specular, 1.0);
    }
}
