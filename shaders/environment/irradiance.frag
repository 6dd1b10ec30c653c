#version 330 core
// The light that a white, matte surface gives back, for each way that it may face.
// It is the mean of the environment, with each direction weighed by its cosine to the normal.
#include <rastertwin.glsl>

uniform sampler2D rt_panorama;
in vec2 uv;
out vec4 result;

const int COLUMNS = 64, ROWS = 32;  // of the mip level that is summed

void main() {
    vec3 normal = rt_panorama_direction(uv);
    int level = int(log2(float(textureSize(rt_panorama, 0).x / COLUMNS)) + 0.5);
    vec4 sum = vec4(0.0);
    for (int row = 0; row < ROWS; row++) {
        for (int column = 0; column < COLUMNS; column++) {
            vec3 direction = rt_panorama_direction((vec2(column, row) + 0.5) / vec2(COLUMNS, ROWS));
            float area = length(direction.xz);  // texels are smaller towards the poles
            float weight = max(dot(normal, direction), 0.0) * area;
            sum += weight * vec4(texelFetch(rt_panorama, ivec2(column, row), level).rgb, 1.0);
        }
    }
    result = sum / sum.a;
}
