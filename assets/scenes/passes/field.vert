#version 330 core
// Every instance has the same vertices. Only gl_InstanceID tells them apart.
uniform mat4 view, projection;
uniform float time;
in vec3 in_position, in_normal;
out vec3 color;

const int SIDE = 40;

void main() {
    vec2 cell = vec2(gl_InstanceID % SIDE, gl_InstanceID / SIDE) - 0.5 * float(SIDE - 1);
    float wave = 0.5 + 0.5 * cos(0.55 * length(cell) - 2.0 * time);
    vec3 world = vec3(0.35 * cell.x, 1.2 * wave, 0.35 * cell.y) + vec3(0.14, 0.2, 0.14) * in_position;
    gl_Position = projection * view * vec4(world, 1.0);

    float light = 0.35 + 0.65 * max(dot(in_normal, normalize(vec3(0.3, 0.9, 0.5))), 0.0);
    color = light * mix(vec3(0.15, 0.35, 0.9), vec3(1.0, 0.75, 0.25), wave);
}
