#version 330 core
// Darkens the picture towards its corners, as a simple lens does.
uniform sampler2D scene;
uniform float strength = 0.8;  // 0..1
in vec2 uv;
out vec4 color;

void main() {
    float shade = 1.0 - strength * smoothstep(0.2, 0.7, distance(uv, vec2(0.5)));
    color = vec4(texture(scene, uv).rgb * shade, 1.0);
}
