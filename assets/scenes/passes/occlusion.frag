#version 330 core
// Looks at 12 pixels on a spiral around this one. Each that rises above this surface, and is near, hides some sky.
uniform sampler2D geometry_depth, normal;
uniform mat4 projection, rt_inverse_projection;
uniform float radius = 0.6;  // 0.1..2
out vec4 openness;

const int SAMPLES = 12;
const float GOLDEN_ANGLE = 2.39996;  // no two samples then lie in the same direction
const mat2 NEXT_TURN = mat2(cos(GOLDEN_ANGLE), sin(GOLDEN_ANGLE), -sin(GOLDEN_ANGLE), cos(GOLDEN_ANGLE));

// Undoes the projection: from a pixel and its depth to a point in eye space.
vec3 point_at(ivec2 pixel, vec2 texel) {
    vec3 window = vec3((vec2(pixel) + 0.5) * texel, texelFetch(geometry_depth, pixel, 0).r);
    vec4 point = rt_inverse_projection * vec4(2.0 * window - 1.0, 1.0);
    return point.xyz * (1.0 / point.w);
}

void main() {
    ivec2 size = textureSize(geometry_depth, 0), here = min(2 * ivec2(gl_FragCoord.xy), size - 1);
    vec2 texel = 1.0 / vec2(size);
    vec3 point = point_at(here, texel), facing = 2.0 * texelFetch(normal, here, 0).xyz - 1.0;
    float reach = radius * 0.5 * float(size.y) * projection[1][1] / max(-point.z, 0.1);  // in pixels

    // The pixels of each 2 by 2 square start the spiral in different directions, and the next pass takes their mean.
    vec2 direction = normalize(vec2(ivec2(gl_FragCoord.xy) % 2) - 0.5);
    float hidden = 0.0;
    for (int index = 0; index < SAMPLES; index++) {
        direction = NEXT_TURN * direction;
        vec2 offset = direction * reach * (float(index) + 0.5) / float(SAMPLES);
        vec3 towards = point_at(clamp(here + ivec2(offset), ivec2(0), size - 1), texel) - point;
        float apart = length(towards) + 0.01;
        float rise = max(dot(facing, towards) / apart - 0.1, 0.0);
        hidden += rise * (1.0 - smoothstep(radius, 2.0 * radius, apart));
    }
    openness = vec4(1.0 - min(2.5 * hidden / float(SAMPLES), 1.0));
}
