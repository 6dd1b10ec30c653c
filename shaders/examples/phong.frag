#version 330 core
// Phong shading: the lighting equation at every pixel. It draws what the built-in shader does.
#include <rastertwin.glsl>

in vec3 eye_position;
in vec3 eye_normal;
in vec4 color;
in vec2 uv;

uniform sampler2D rt_base_map;
uniform sampler2D rt_glow_map;

out vec4 result;

void main() {
    vec4 texel = texture(rt_base_map, uv);
    vec3 glow = rt_material.glow * texture(rt_glow_map, uv).rgb;
    vec3 normal = normalize(eye_normal);  // interpolation has shortened it
    if (rt_material.two_sided && !gl_FrontFacing) normal = -normal;
    vec3 to_eye = normalize(-eye_position);

    vec3 diffuse = vec3(0.0), specular = vec3(0.0);
    for (int index = 0; index < 8 && index < rt_light_count; index++) {
        vec4 to_light = rt_light_at(index, eye_position);
        float lambert = dot(normal, to_light.xyz);
        if (lambert <= 0.0) continue;
        float alignment = rt_material.blinn
            ? dot(normal, normalize(to_light.xyz + to_eye))
            : dot(reflect(-to_light.xyz, normal), to_eye);
        vec3 arriving = rt_lights[index].color * to_light.w * rt_shadow(index, eye_position);
        diffuse += arriving * lambert;
        specular += arriving * pow(max(alignment, 1e-30), rt_material.shininess);
    }

    // The texture tints the base colour, but not the highlight.
    vec3 scattered = rt_ambient * rt_material.ambient + diffuse * rt_material.diffuse;
    vec3 base = min(rt_material.emission + scattered * color.rgb, 1.0) * texel.rgb;
    vec3 lit = min(base + glow + specular * rt_material.specular, 1.0);
    result = vec4(rt_fogged(lit, eye_position), rt_material.opacity * color.a * texel.a);
}
