#version 330 core
// Looks at 12 pixels on a spiral around this one. Each that rises above this surface, and is near, hides some sky.
uniform sampler2D position, normal;
uniform mat4 projection;
uniform float radius = 0.6;  // 0.1..2
out vec4 openness;

const int SAMPLES = 12;
const float GOLDEN_ANGLE = 2.39996;  // no two samples then lie in the same direction

void main() {
    ivec2 size = textureSize(position, 0), here = min(2 * ivec2(gl_FragCoord.xy), size - 1);
    vec4 point = texelFetch(position, here, 0);
    vec3 facing = texelFetch(normal, here, 0).xyz;
    float reach = radius * 0.5 * float(size.y) * projection[1][1] / max(-point.z, 0.1);  // in pixels

    // The pixels of each 2 by 2 square turn the spiral by different angles, and the next pass takes their mean.
    ivec2 corner = ivec2(gl_FragCoord.xy) % 2;
    float turn = 1.5708 * float(corner.x + 2 * corner.y);
    float hidden = 0.0;
    for (int index = 0; index < SAMPLES; index++) {
        float angle = turn + GOLDEN_ANGLE * float(index);
        vec2 offset = vec2(cos(angle), sin(angle)) * reach * (float(index) + 0.5) / float(SAMPLES);
        vec4 other = texelFetch(position, clamp(here + ivec2(offset), ivec2(0), size - 1), 0);
        vec3 towards = other.xyz - point.xyz;
        float apart = length(towards) + 0.01;
        float rise = max(dot(facing, towards) / apart - 0.1, 0.0);
        hidden += other.w * rise * (1.0 - smoothstep(radius, 2.0 * radius, apart));
    }
    openness = vec4(1.0 - min(2.5 * hidden / float(SAMPLES), 1.0));
}
