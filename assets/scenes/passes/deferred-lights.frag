#version 330 core
// Lights each pixel from the G-buffer. The cost no longer depends on how many objects were drawn there.
#include <rastertwin.glsl>
uniform sampler2D position, normal, albedo;
out vec4 color;

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    vec3 point = texelFetch(position, here, 0).xyz;
    vec3 facing = texelFetch(normal, here, 0).xyz;

    vec3 light = rt_ambient;
    for (int index = 0; index < 8 && index < rt_light_count; index++) {
        vec4 arriving = rt_light_at(index, point);
        light += rt_lights[index].color * arriving.w * max(dot(facing, arriving.xyz), 0.0);
    }
    color = vec4(light * texelFetch(albedo, here, 0).rgb, 1.0);
}
