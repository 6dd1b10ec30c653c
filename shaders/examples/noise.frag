#version 330 core
// Clouds from fractal noise. The hash works in integers, so every graphics card draws the same ones.

uniform vec2 u_resolution;
uniform float u_time;
uniform int octaves = 6;
uniform float scale = 3.0;

out vec4 result;

// A number from 0 to 1 for each point of a grid.
float hash(ivec2 point) {
    uint bits = uint(point.x) * 374761393u + uint(point.y) * 668265263u;
    bits = (bits ^ (bits >> 13)) * 1274126177u;
    return float((bits ^ (bits >> 16)) & 0xFFFFu) / 65535.0;
}

// Those numbers, mixed smoothly between the points.
float value_noise(vec2 p) {
    ivec2 cell = ivec2(floor(p));
    vec2 share = smoothstep(0.0, 1.0, fract(p));
    float below = mix(hash(cell), hash(cell + ivec2(1, 0)), share.x);
    float above = mix(hash(cell + ivec2(0, 1)), hash(cell + ivec2(1, 1)), share.x);
    return mix(below, above, share.y);
}

void main() {
    vec2 p = gl_FragCoord.xy / u_resolution.y * scale;
    float sum = 0.0, weight = 0.5;
    for (int octave = 0; octave < 12 && octave < octaves; octave++) {  // each is twice as fine, and half as strong
        sum += weight * value_noise(p + vec2(0.3 * u_time, 0.0));
        p *= 2.0;
        weight *= 0.5;
    }
    result = vec4(mix(vec3(0.2, 0.45, 0.85), vec3(1.0), smoothstep(0.4, 0.75, sum)), 1.0);
}
