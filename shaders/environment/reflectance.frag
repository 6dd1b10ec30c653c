#version 330 core
// How much of an even, white surrounding a surface mirrors: red times its colour when seen head-on, plus green.
// The cosine between the normal and the eye runs from left to right, and the roughness upwards.
#include "facets.glsl"

in vec2 uv;
out vec4 result;

const int FACETS = 512;

void main() {
    float n_v = uv.x, alpha = uv.y * uv.y, alpha2 = alpha * alpha;
    vec3 to_eye = vec3(sqrt(1.0 - n_v * n_v), 0.0, n_v);
    vec2 sum = vec2(0.0);
    for (int index = 0; index < FACETS; index++) {
        vec3 mirror = facet(index, FACETS, alpha);
        float v_h = max(dot(to_eye, mirror), 0.0), n_l = max(reflect(-to_eye, mirror).z, 0.0);
        float visible = 0.5 / (n_l * sqrt(mix(n_v * n_v, 1.0, alpha2)) + n_v * sqrt(mix(n_l * n_l, 1.0, alpha2)));
        float grazing = pow(max(1.0 - v_h, 1e-6), 5.0);
        sum += 4.0 * visible * n_l * v_h / mirror.z * vec2(1.0 - grazing, grazing);
    }
    result = vec4(sum / float(FACETS), 0.0, 1.0);
}
