#version 330 core
// Keeps only the light that is brighter than white.
uniform sampler2D radiance;
in vec2 uv;
out vec4 color;

void main() {
    // This image is a quarter as wide. Four bilinear samples cover the 4 by 4 texels under each pixel.
    vec2 texel = 1.0 / vec2(textureSize(radiance, 0));
    vec3 total = vec3(0.0);
    for (int corner = 0; corner < 4; corner++) {
        total += texture(radiance, uv + texel * vec2(corner % 2 * 2 - 1, corner / 2 * 2 - 1)).rgb;
    }
    color = vec4(max(total / 4.0 - 1.0, 0.0), 1.0);
}
