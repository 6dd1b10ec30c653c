#version 330 core
// Phong shading hands the position and the normal on, and lights each pixel.

in vec4 in_position;
in vec3 in_normal;
in vec4 in_color;
in vec2 in_uv;

uniform mat4 rt_to_clip;
uniform mat4 rt_to_eye;
uniform mat3 rt_normal_to_eye;

out vec3 eye_position;
out vec3 eye_normal;
out vec4 color;
out vec2 uv;

void main() {
    gl_Position = rt_to_clip * in_position;
    eye_position = (rt_to_eye * in_position).xyz;
    eye_normal = normalize(rt_normal_to_eye * in_normal);
    color = in_color;
    uv = in_uv;
}
