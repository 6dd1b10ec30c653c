#version 330 core
// Stores the distance from the light in place of a depth, as a share of the far plane's.
in vec3 eye_position;
uniform float rt_far;

void main() {
    gl_FragDepth = length(eye_position) / rt_far;
}
