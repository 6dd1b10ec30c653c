#version 330 core
// Sobel's edge detector: dark lines where the brightness changes quickly.
uniform sampler2D scene;
out vec4 color;

ivec2 last_texel;

float brightness(int right, int up) {
    ivec2 at = clamp(ivec2(gl_FragCoord.xy) + ivec2(right, up), ivec2(0), last_texel);
    return dot(texelFetch(scene, at, 0).rgb, vec3(0.299, 0.587, 0.114));
}

void main() {
    last_texel = textureSize(scene, 0) - 1;

    // The corners serve both directions. The neighbours straight across count twice.
    float rising = brightness(1, 1) - brightness(-1, -1);
    float falling = brightness(1, -1) - brightness(-1, 1);
    float along_x = rising + falling + 2.0 * (brightness(1, 0) - brightness(-1, 0));
    float along_y = rising - falling + 2.0 * (brightness(0, 1) - brightness(0, -1));
    float edge = smoothstep(0.05, 0.5, length(vec2(along_x, along_y)));

    vec3 paper = mix(texelFetch(scene, ivec2(gl_FragCoord.xy), 0).rgb, vec3(1.0), 0.6);
    color = vec4(paper * (1.0 - edge), 1.0);
}
