#version 330 core
// Each pixel becomes a weighted mean of the 5 by 5 around it. The weights are those of a small bell curve.
uniform sampler2D scene;
out vec4 color;

const float WEIGHTS[5] = float[](1.0, 4.0, 6.0, 4.0, 1.0);

void main() {
    ivec2 last_texel = textureSize(scene, 0) - 1;
    vec3 total = vec3(0.0);
    for (int row = 0; row < 5; row++) {
        for (int column = 0; column < 5; column++) {
            ivec2 at = clamp(ivec2(gl_FragCoord.xy) + ivec2(column, row) - 2, ivec2(0), last_texel);
            total += WEIGHTS[row] * WEIGHTS[column] * texelFetch(scene, at, 0).rgb;
        }
    }
    color = vec4(total / 256.0, 1.0);
}
