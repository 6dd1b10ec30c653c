#version 330 core
// Not part of the pipeline: places a finished picture in the window.

uniform vec4 box;  // left, top, width and height, as shares of the window
out vec2 uv;

void main() {
    uv = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    gl_Position = vec4(((box.xy + uv * box.zw) * 2.0 - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
