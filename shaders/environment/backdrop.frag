#version 330 core
// Shows the environment in the direction in which each pixel looks.
#include <rastertwin.glsl>

uniform sampler2D rt_panorama;
uniform mat4 rt_inverse_projection;
in vec2 uv;
out vec4 result;

void main() {
    vec4 near = rt_inverse_projection * vec4(2.0 * uv - 1.0, -1.0, 1.0);
    vec4 middle = rt_inverse_projection * vec4(2.0 * uv - 1.0, 0.0, 1.0);
    vec3 direction = rt_to_environment * (middle.xyz / middle.w - near.xyz / near.w);
    vec3 radiance = rt_environment_strength * textureLod(rt_panorama, rt_panorama_uv(direction), 0.0).rgb;
    result = vec4(rt_encoded(radiance), 1.0);
}
