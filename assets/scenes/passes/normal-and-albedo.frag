#version 330 core
// Stores the direction in which each surface faces, and its colour. Its place follows from the depth buffer.
uniform vec3 color;
in vec3 eye_normal;
layout(location = 0) out vec4 normal;
layout(location = 1) out vec4 albedo;

void main() {
    normal = vec4(0.5 * normalize(eye_normal) + 0.5, 1.0);  // bytes hold only numbers from 0 to 1
    albedo = vec4(color, 1.0);
}
