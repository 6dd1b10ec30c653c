#version 330 core
// The environment as rough surfaces mirror it: five panoramas, for the roughnesses 0.2 (at the bottom) to 1.
// Each is worked out for an eye that looks straight at the surface, which is what lets one picture serve all views.
#include <rastertwin.glsl>
#include "facets.glsl"

uniform sampler2D rt_panorama;
in vec2 uv;
out vec4 result;

const int FACETS = 64;

void main() {
    float band = floor(uv.y * 5.0), roughness = (band + 1.0) / 5.0, alpha = roughness * roughness;
    vec3 normal = rt_panorama_direction(vec2(uv.x, uv.y * 5.0 - band));
    vec3 across = normalize(cross(vec3(0.0, 1.0, 0.0), normal));
    mat3 to_world = mat3(across, cross(normal, across), normal);
    float texel_angle = 6.2831853 / float(textureSize(rt_panorama, 0).x);

    vec4 sum = vec4(0.0);
    for (int index = 0; index < FACETS; index++) {
        vec3 mirror = facet(index, FACETS, alpha);
        vec3 to_light = reflect(vec3(0.0, 0.0, -1.0), mirror);
        if (to_light.z <= 0.0) break;  // this facet and all later ones look under the surface

        // Each ray stands for a patch of the sky. A mip level whose texels are that large misses no small lamp.
        float spread = mirror.z * mirror.z * (alpha * alpha - 1.0) + 1.0;
        float patch_angle = spread / alpha * sqrt(4.0 * 3.1415927 / float(FACETS));
        float level = log2(patch_angle / texel_angle);
        sum += to_light.z * vec4(textureLod(rt_panorama, rt_panorama_uv(to_world * to_light), level).rgb, 1.0);
    }
    result = sum / sum.a;
}
