// What `#include <rastertwin.glsl>` gives a shader: the scene's material, lights, fog and shadows, all in eye space.
#pragma once

struct rt_material_type {
    vec3 ambient, diffuse, specular, emission;
    vec3 glow;  // light of its own that the base map does not tint
    float shininess, opacity, alpha_cutoff, metallic, roughness;
    float normal_scale, occlusion_strength;  // of those two maps
    mat3 normal_uv, metal_roughness_uv, occlusion_uv, glow_uv;  // from the base map's coordinates to each other map's
    int normal_set, metal_roughness_set, occlusion_set, glow_set;  // 0 is the base map's set of UVs; 1 and 2 are others
    bool unlit;
    bool two_sided;  // whether a back face is lit with the reversed normal
    bool blinn;  // whether the scene's highlights come from N.H, rather than from R.V
};
struct rt_light_type {
    int type;  // 0 is a point, 1 is directional and 2 is a spot
    vec3 position, direction, color, attenuation;
    float cos_cutoff, exponent;
    bool clamped;
};
struct rt_fog_type { int mode; vec3 color; float start, end, density; };
struct rt_shadow_type { int kind, layer, taps; mat4 view, projection; };

uniform rt_material_type rt_material;
uniform vec3 rt_ambient;
uniform int rt_light_count;
uniform rt_light_type rt_lights[8];
uniform rt_fog_type rt_fog;
uniform bool rt_linear;  // whether colours arrive in linear light, and the result will be encoded
uniform mat3 rt_to_environment;  // turns a direction from eye space into the panorama's
uniform float rt_environment_strength;

// One of the scene's colours in linear light, whether or not the scene has decoded it from sRGB already.
vec3 rt_decoded(vec3 color) {
    if (rt_linear) return color;
    return mix(color / 12.92, pow((max(color, 0.0) + 0.055) / 1.055, vec3(2.4)), step(0.04045, color));
}

// Linear light, as the picture takes it.
vec3 rt_encoded(vec3 light) {
    light = clamp(light, 1e-9, 1.0);
    if (rt_linear) return light;
    return mix(light * 12.92, 1.055 * pow(light, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, light));
}

// Where a direction lies in a panorama, whose middle looks along -z. The small number keeps atan defined at the poles.
vec2 rt_panorama_uv(vec3 direction) {
    float around = atan(direction.x, 1e-20 - direction.z), up = atan(direction.y, length(direction.xz));
    return 0.5 + vec2(around / 6.2831853, up / 3.1415927);
}

vec3 rt_panorama_direction(vec2 at) {
    float around = (at.x - 0.5) * 6.2831853, up = (at.y - 0.5) * 3.1415927;
    return vec3(sin(around) * cos(up), sin(up), -cos(around) * cos(up));
}

// The unit vector to a light in xyz, and the share of its colour that arrives in w.
vec4 rt_light_at(int index, vec3 position) {
    if (rt_lights[index].type == 1) return vec4(-rt_lights[index].direction, 1.0);
    vec3 offset = rt_lights[index].position - position;
    float squared = max(dot(offset, offset), 1e-30);
    vec3 to_light = offset * inversesqrt(squared);
    float reach = 1.0 / dot(rt_lights[index].attenuation, vec3(1.0, sqrt(squared), squared));
    if (rt_lights[index].clamped) reach = min(reach, 1.0);
    if (rt_lights[index].type == 2) {
        float along = -dot(to_light, rt_lights[index].direction);
        reach *= along >= rt_lights[index].cos_cutoff ? pow(max(along, 1e-30), rt_lights[index].exponent) : 0.0;
    }
    return vec4(to_light, reach);
}

// A colour as it is seen through the fog.
vec3 rt_fogged(vec3 color, vec3 position) {
    if (rt_fog.mode == 0) return color;
    float thickness = rt_fog.density * -position.z;
    float visibility = rt_fog.mode == 1
        ? (rt_fog.end + position.z) / (rt_fog.end - rt_fog.start)
        : exp(rt_fog.mode == 3 ? -thickness * thickness : -thickness);
    return mix(rt_fog.color, color, clamp(visibility, 0.0, 1.0));
}

#ifdef RT_FRAGMENT
uniform rt_shadow_type rt_shadows[8];
uniform bool rt_receives_shadows;
uniform float rt_mask_mark;
uniform int rt_samples;
uniform sampler2D rt_light_mask;
uniform sampler2DMS rt_light_mask_samples;  // the same, where it has several samples
uniform sampler2DArray rt_depth_layers;

// As shadow_map_share() in shadow.glsl.
float rt_map_share(int index, vec3 position) {
    vec3 seen = (rt_shadows[index].view * vec4(position, 1.0)).xyz;
    int layer = rt_shadows[index].layer;
    if (rt_shadows[index].kind == 3) {  // a cube of six maps
        vec3 size = abs(seen);
        int axis = size.x >= size.y && size.x >= size.z ? 0 : size.y >= size.z ? 1 : 2;
        seen = axis == 0 ? seen.yzx : axis == 1 ? seen.zxy : seen;
        layer += 2 * axis + (seen.z < 0.0 ? 1 : 0);
        seen.z = -abs(seen.z);
    }
    vec4 clip = rt_shadows[index].projection * vec4(seen, 1.0);
    vec3 window = clip.xyz * (0.5 / clip.w) + 0.5;
    int taps = rt_shadows[index].taps, side = textureSize(rt_depth_layers, 0).x;
    vec2 corner = clamp(window.xy * float(side) - 0.5 * float(taps - 1), -16.0, float(side) + 16.0);
    float total = 0.0;
    for (int row = 0; row < 7 && row < taps; row++) {
        for (int column = 0; column < 7 && column < taps; column++) {
            ivec2 texel = clamp(ivec2(floor(corner)) + ivec2(column, row), 0, side - 1);
            vec2 tap = vec2(column, row), start = fract(corner);
            vec2 weight = taps == 1 ? vec2(1.0) : min(tap + 1.0, start + float(taps - 1)) - max(tap, start);
            float nearest = texelFetch(rt_depth_layers, ivec3(texel, layer), 0).r;
            if (min(window.z, 1.0) <= nearest) total += weight.x * weight.y;
        }
    }
    return total / float(max(taps - 1, 1) * max(taps - 1, 1));
}

// The share of a light that no shadow takes, by whichever technique the scene uses: 1 in the light, 0 in its shadow.
float rt_shadow(int index, vec3 position) {
    if (!rt_receives_shadows || rt_shadows[index].kind == 0) return 1.0;
    if (rt_shadows[index].kind != 1) return rt_map_share(index, position);
    float wanted_mark = rt_mask_mark + (rt_material.two_sided && !gl_FrontFacing ? 1.0 : 0.0);
    int shadowed = 0;
    for (int each = 0; each < 8 && each < rt_samples; each++) {  // as mask_share() in shadow.glsl
        ivec2 at = ivec2(gl_FragCoord.xy);
        vec4 texel = rt_samples > 1 ? texelFetch(rt_light_mask_samples, at, each) : texelFetch(rt_light_mask, at, 0);
        ivec3 mask = ivec3(texel.rgb * 255.0 + 0.5);
        int unlit = rt_mask_mark == 0.0 ? mask.r : float(mask.b) == wanted_mark ? mask.g : 0;
        shadowed += (unlit >> index) & 1;
    }
    return 1.0 - float(shadowed) / float(rt_samples);
}
#endif
