#version 330 core
// Diffuse light, and an emission that goes far past 1. A float image can hold that.
#include <rastertwin.glsl>
uniform float emission_strength = 8.0;  // 0..20
in vec3 eye_normal;
out vec4 color;

void main() {
    float facing = max(dot(normalize(eye_normal), -rt_lights[0].direction), 0.0);
    vec3 reflected = rt_material.diffuse * (0.02 + 0.3 * facing);
    color = vec4(reflected + emission_strength * rt_material.emission, 1.0);
}
