#version 330 core
// Toon shading: the light falls into a few bands, and the outline is inked. The vertex shader is supplied.
#include <rastertwin.glsl>

in vec3 eye_position;
in vec3 eye_normal;
in vec4 color;
in vec2 uv;

uniform int bands = 3;
uniform float outline = 0.25;
uniform vec3 ink = vec3(0.05, 0.04, 0.08);
uniform sampler2D rt_base_map;

out vec4 result;

void main() {
    vec3 paint = rt_material.diffuse * color.rgb * texture(rt_base_map, uv).rgb;
    vec3 normal = normalize(eye_normal) * (gl_FrontFacing ? 1.0 : -1.0);
    vec3 light = rt_ambient;
    for (int index = 0; index < 8 && index < rt_light_count; index++) {
        vec4 to_light = rt_light_at(index, eye_position);
        float lambert = max(dot(normal, to_light.xyz), 0.0) * to_light.w * rt_shadow(index, eye_position);
        light += rt_lights[index].color * floor(lambert * float(bands) + 0.7) / float(max(bands, 1));
    }
    // Near its outline a surface is seen edge-on.
    float facing = dot(normal, normalize(-eye_position));
    vec3 shade = mix(ink, paint * light, smoothstep(outline, outline + 0.04, facing));
    result = vec4(rt_fogged(shade, eye_position), rt_material.opacity);
}
