#version 330 core
// Blurs along one direction, with the weights of a bell curve.
uniform sampler2D source;
uniform ivec2 direction;
out vec4 color;

void main() {
    ivec2 last_texel = textureSize(source, 0) - 1;
    vec4 total = vec4(0.0);
    for (int tap = -5; tap <= 5; tap++) {
        ivec2 at = clamp(ivec2(gl_FragCoord.xy) + tap * direction, ivec2(0), last_texel);
        total += exp(-float(tap * tap) / 16.0) * vec4(texelFetch(source, at, 0).rgb, 1.0);
    }
    color = total / total.a;
}
