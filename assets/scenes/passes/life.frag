#version 330 core
// A cell is born if it has 3 live neighbours, and survives with 2 or 3. Red says that it lives, and green is a trail.
uniform sampler2D cells;  // this pass's own image, as the last frame left it
uniform int iFrame;
out vec4 color;

// Integers give the same scramble on every card, as sin() would not.
bool starts_alive(uvec2 cell) {
    uint bits = cell.x * 1597334677u ^ cell.y * 3812015801u;
    bits = (bits ^ bits >> 15) * 2246822519u;
    return bits >> 24 < 90u;
}

vec4 last(int right, int up) {
    return texture(cells, (gl_FragCoord.xy + vec2(right, up)) / vec2(textureSize(cells, 0)));
}

void main() {
    float neighbours = -last(0, 0).r;
    for (int up = -1; up <= 1; up++) {
        for (int right = -1; right <= 1; right++) neighbours += last(right, up).r;
    }
    bool lives = neighbours == 3.0 || (neighbours == 2.0 && last(0, 0).r == 1.0);
    if (iFrame == 0) lives = starts_alive(uvec2(gl_FragCoord.xy));
    color = vec4(lives, lives ? 1.0 : max(last(0, 0).g - 0.2, 0.0), 0.0, 1.0);
}
