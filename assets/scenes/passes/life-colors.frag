#version 330 core
// Enlarges the cells, and colours them.
uniform sampler2D cells;
uniform vec2 resolution;
out vec4 color;

void main() {
    ivec2 cell = ivec2(gl_FragCoord.xy) * textureSize(cells, 0) / ivec2(resolution);
    vec2 state = texelFetch(cells, cell, 0).rg;
    color = vec4(mix(vec3(0.04, 0.05, 0.1) + state.g * vec3(0.1, 0.25, 0.5), vec3(1.0, 0.9, 0.5), state.r), 1.0);
}
