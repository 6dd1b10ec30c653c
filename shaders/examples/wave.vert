#version 330 core
// A wave runs through the mesh, along its normals. The fragment shader is supplied, and shows `color`.
#include <rastertwin.glsl>

in vec3 in_position;
in vec3 in_normal;

uniform mat4 rt_to_clip;
uniform mat3 rt_normal_to_eye;
uniform mat4 rt_to_eye;
uniform float rt_time;
uniform float height = 0.06;
uniform float ripples = 9.0;

out vec3 color;

void main() {
    float phase = ripples * in_position.y - 3.0 * rt_time;
    vec4 moved = vec4(in_position + in_normal * height * sin(phase), 1.0);
    gl_Position = rt_to_clip * moved;

    // The normal leans away from the wave's slope along the surface.
    vec3 slope = vec3(0.0, height * ripples * cos(phase), 0.0);
    vec3 normal = normalize(rt_normal_to_eye * (in_normal - slope + in_normal * dot(slope, in_normal)));
    color = rt_ambient * rt_material.ambient;
    for (int index = 0; index < 8 && index < rt_light_count; index++) {
        vec4 to_light = rt_light_at(index, (rt_to_eye * moved).xyz);
        color += rt_lights[index].color * rt_material.diffuse * to_light.w * max(dot(normal, to_light.xyz), 0.0);
    }
}
