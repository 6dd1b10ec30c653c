#version 330 core
// Stores what a later pass needs to light this pixel. The three images together are called a G-buffer.
uniform vec3 objectColor;
in vec3 eye_position, eye_normal;
layout(location = 0) out vec4 position;
layout(location = 1) out vec4 normal;
layout(location = 2) out vec4 albedo;

void main() {
    position = vec4(eye_position, 1.0);  // where nothing is drawn, the fourth number stays 0
    normal = vec4(normalize(eye_normal), 0.0);
    albedo = vec4(objectColor, 1.0);
}
