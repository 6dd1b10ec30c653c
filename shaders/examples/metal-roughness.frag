#version 330 core
// glTF's metal-roughness model, in linear light: the scene's lights and its environment, and then tone mapping.
#include <rastertwin.glsl>

in vec3 eye_position;
in vec3 eye_normal;
in vec4 eye_tangent;
in vec4 color;
in vec2 uv;
in vec4 more_uvs;

uniform sampler2D rt_linear_base_map;  // its texels are decoded before they are filtered
uniform sampler2D rt_metal_roughness_map;  // roughness in green, metalness in blue
uniform sampler2D rt_normal_map;
uniform sampler2D rt_occlusion_map;
uniform sampler2D rt_linear_glow_map;

// The environment, and the images that three passes make of it. Their shaders are in ../environment.
uniform sampler2D rt_panorama;
uniform sampler2D rt_irradiance;
uniform sampler2D rt_reflections;
uniform sampler2D rt_reflectance;

uniform float exposure = 1.0;
uniform bool tone_mapping = true;

out vec4 result;

const float PLASTIC = 0.04;  // the share of the light that all but metals mirror head-on

vec4 texel_of(sampler2D map, int set, mat3 placement) {
    vec2 at = set == 0 ? uv : set == 1 ? more_uvs.xy : more_uvs.zw;
    return texture(map, (placement * vec3(at, 1.0)).xy);
}

// The normal, as the normal map tilts it.
vec3 mapped_normal() {
    vec3 outward = normalize(eye_normal);
    mat3 to_eye_space = mat3(eye_tangent.xyz, cross(outward, eye_tangent.xyz) * eye_tangent.w, outward);
    vec3 tilted = texel_of(rt_normal_map, rt_material.normal_set, rt_material.normal_uv).xyz * 2.0 - 1.0;
    vec3 normal = normalize(to_eye_space * vec3(tilted.xy * rt_material.normal_scale, max(tilted.z, 1e-3)));
    return gl_FrontFacing ? normal : -normal;
}

// The share of one light that the facets mirror into the eye, times pi: GGX, Smith's shadowing and Schlick's Fresnel.
vec3 highlight(vec3 normal, vec3 to_light, vec3 to_eye, vec3 head_on, float roughness) {
    vec3 halfway = normalize(to_light + to_eye);
    float n_l = max(dot(normal, to_light), 1e-4), n_v = max(dot(normal, to_eye), 1e-4), n_h = dot(normal, halfway);
    float alpha2 = roughness * roughness * roughness * roughness;
    float spread = n_h * n_h * (alpha2 - 1.0) + 1.0;
    float facing = alpha2 / (spread * spread);  // the facets that are turned the right way
    float visible = 0.5 / (n_l * sqrt(mix(n_v * n_v, 1.0, alpha2)) + n_v * sqrt(mix(n_l * n_l, 1.0, alpha2)));
    vec3 fresnel = mix(head_on, vec3(1.0), pow(max(1.0 - dot(to_eye, halfway), 1e-6), 5.0));
    return fresnel * facing * visible;
}

// Reads one of several panoramas that lie above each other, and keeps half a texel away from its neighbours.
vec3 band_of(sampler2D image, vec2 at, float band, float bands) {
    float margin = 0.5 * bands / float(textureSize(image, 0).y);
    return textureLod(image, vec2(at.x, (band + clamp(at.y, margin, 1.0 - margin)) / bands), 0.0).rgb;
}

// The environment in one direction, blurred as much as this roughness does.
vec3 reflection(vec3 direction, float roughness) {
    vec2 at = rt_panorama_uv(rt_to_environment * direction);
    float place = roughness * 5.0 - 1.0, band = clamp(floor(place), 0.0, 3.0);
    vec3 sharper = band_of(rt_reflections, at, band, 5.0), duller = band_of(rt_reflections, at, band + 1.0, 5.0);
    if (place >= 0.0) return mix(sharper, duller, place - band);
    float band_level = log2(float(textureSize(rt_panorama, 0).x) / 128.0);  // the mip level that is as fine as a band
    float blur = (place + 1.0) * (place + 1.0);
    return mix(textureLod(rt_panorama, at, blur * band_level).rgb, sharper, blur);
}

// Leaves most colours as they are, and eases the brightest towards white, as Khronos's PBR Neutral curve does.
vec3 tone_mapped(vec3 radiance) {
    const float KNEE = 0.8 - PLASTIC, ROOM = 1.0 - KNEE, BLEACHING = 0.15;
    float haze = min(min(radiance.r, radiance.g), min(radiance.b, 2.0 * PLASTIC));
    radiance -= haze - haze * haze / (4.0 * PLASTIC);  // so that plastic shows its own colour under white light
    float peak = max(max(radiance.r, radiance.g), max(radiance.b, KNEE));
    float eased = 1.0 - ROOM * ROOM / (peak - KNEE + ROOM);
    return mix(vec3(eased), radiance * eased / peak, 1.0 / (1.0 + BLEACHING * (peak - eased)));
}

void main() {
    vec4 texel = texture(rt_linear_base_map, uv);
    vec3 base = rt_decoded(rt_material.diffuse) * rt_decoded(color.rgb) * texel.rgb;
    float opacity = rt_material.opacity * color.a * texel.a;
    vec4 finish = texel_of(rt_metal_roughness_map, rt_material.metal_roughness_set, rt_material.metal_roughness_uv);
    float metallic = clamp(rt_material.metallic * finish.b, 0.0, 1.0);
    float roughness = clamp(rt_material.roughness * finish.g, 0.0, 1.0);
    float occlusion = texel_of(rt_occlusion_map, rt_material.occlusion_set, rt_material.occlusion_uv).r;
    vec3 glow = texel_of(rt_linear_glow_map, rt_material.glow_set, rt_material.glow_uv).rgb;
    vec3 normal = mapped_normal(), to_eye = normalize(-eye_position);
    if (opacity < rt_material.alpha_cutoff) discard;  // only now, since the maps above need the neighbouring pixels

    // The facets' formula loses the light that bounces between them. `regained` gives it back.
    vec2 share = textureLod(rt_reflectance, vec2(dot(normal, to_eye), roughness), 0.0).rg;
    float lost = 1.0 / (share.x + share.y) - 1.0;
    vec3 head_on = mix(vec3(PLASTIC), base, metallic), regained = 1.0 + head_on * lost;

    // Plastic scatters only the light that it has not mirrored, and a metal scatters none.
    float of_plastic = (PLASTIC * share.x + share.y) * (1.0 + PLASTIC * lost);
    vec3 mirrored = mix(vec3(of_plastic), (base * share.x + share.y) * (1.0 + base * lost), metallic);
    vec3 scattered = base * (1.0 - of_plastic) * (1.0 - metallic);

    vec3 radiance = scattered * band_of(rt_irradiance, rt_panorama_uv(rt_to_environment * normal), 0.0, 1.0);
    radiance += mirrored * reflection(reflect(-to_eye, normal), roughness);
    radiance *= rt_environment_strength * mix(1.0, occlusion, rt_material.occlusion_strength);

    for (int index = 0; index < 8 && index < rt_light_count; index++) {
        vec4 to_light = rt_light_at(index, eye_position);
        vec3 arriving = rt_decoded(rt_lights[index].color) * to_light.w * max(dot(normal, to_light.xyz), 0.0);
        if (arriving == vec3(0.0)) continue;  // which spares the look-ups in its shadow map
        // A light has no size, so a perfect mirror would show it in no pixel.
        vec3 shine = highlight(normal, to_light.xyz, to_eye, head_on, max(roughness, 0.1));
        radiance += arriving * (scattered + shine * regained) * rt_shadow(index, eye_position);
    }

    // A glow and an unlit surface were chosen by their look, so they go past the tone mapping.
    vec3 shown = tone_mapping ? tone_mapped(exposure * radiance) : exposure * radiance;
    shown += rt_decoded(rt_material.emission) + rt_decoded(rt_material.glow) * glow;
    result = vec4(rt_fogged(rt_encoded(rt_material.unlit ? base : shown), eye_position), opacity);
}
