#version 330 core
// Blurs along one direction, with the weights of a bell curve.
uniform sampler2D source;
uniform vec2 direction;
in vec2 uv;
out vec4 color;

void main() {
    vec2 stride = 1.5 * direction / vec2(textureSize(source, 0));
    vec4 total = vec4(0.0);
    for (int tap = -4; tap <= 4; tap++) {
        float weight = exp(-float(tap * tap) / 8.0);
        total += weight * vec4(texture(source, uv + float(tap) * stride).rgb, 1.0);
    }
    color = total / total.a;
}
