#version 330 core
// Adds the halo, brings any brightness into the range from 0 to 1, and encodes it for the screen.
uniform sampler2D radiance, halo;
uniform float exposure = 1.0;  // 0..4
in vec2 uv;
out vec4 color;

void main() {
    vec3 light = exposure * (texelFetch(radiance, ivec2(gl_FragCoord.xy), 0).rgb + 0.5 * texture(halo, uv).rgb);
    vec3 toned = light / (1.0 + light);  // Reinhard's curve
    color = vec4(pow(toned, vec3(1.0 / 2.2)), 1.0);
}
