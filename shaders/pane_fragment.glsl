#version 330 core
// Not part of the pipeline: shows a finished picture in the window.

uniform sampler2D picture;
in vec2 uv;
out vec4 out_color;

void main() {
    out_color = vec4(texture(picture, uv).rgb, 1.0);
}
