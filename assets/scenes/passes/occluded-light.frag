#version 330 core
// Light from the whole sky, less the share that is hidden.
uniform sampler2D openness, normal, albedo;
in vec2 uv;
out vec4 color;

void main() {
    // Four bilinear samples smooth away the pattern of the spirals.
    vec2 texel = 1.0 / vec2(textureSize(openness, 0));
    float open = 0.0;
    for (int corner = 0; corner < 4; corner++) {
        open += texture(openness, uv + texel * (vec2(corner % 2, corner / 2) - 0.5)).r / 4.0;
    }
    ivec2 here = ivec2(gl_FragCoord.xy);
    vec4 surface = texelFetch(albedo, here, 0);
    float sky = 0.6 + 0.4 * texelFetch(normal, here, 0).y;
    color = vec4(mix(vec3(0.1, 0.1, 0.12), (0.4 + 0.6 * surface.rgb) * sky * open, surface.a), 1.0);
}
