#version 330 core
// A geometry shader sees a whole primitive, and may put others in its place.
layout(triangles) in;
layout(line_strip, max_vertices = 6) out;
uniform mat4 projection;
uniform float line_length = 0.15;  // 0..0.5
in vec3 eye_position[], eye_normal[];
out vec3 color;

void emit(vec3 position, vec3 shade) {
    gl_Position = projection * vec4(position, 1.0);
    color = shade;
    EmitVertex();
}

void main() {
    for (int corner = 0; corner < 3; corner++) {
        emit(eye_position[corner], vec3(1.0, 0.4, 0.1));
        emit(eye_position[corner] + line_length * eye_normal[corner], vec3(1.0, 1.0, 0.4));
        EndPrimitive();
    }
}
