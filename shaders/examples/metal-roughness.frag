#version 330 core
// glTF's metal-roughness model: microfacets by GGX, Smith's shadowing and Schlick's Fresnel term, in linear light.
#include <rastertwin.glsl>

in vec3 eye_position;
in vec3 eye_normal;
in vec4 eye_tangent;
in vec4 color;
in vec2 uv;

uniform sampler2D rt_base_map;
uniform sampler2D rt_metal_roughness_map;  // roughness in green, metalness in blue
uniform sampler2D rt_normal_map;
uniform sampler2D rt_occlusion_map;
uniform sampler2D rt_glow_map;

out vec4 result;

vec3 to_linear(vec3 display) {
    return rt_linear ? display : pow(max(display, 1e-6), vec3(2.2));
}

// The share of the light from one direction that goes towards the eye, times pi.
vec3 reflectance(vec3 normal, vec3 to_light, vec3 to_eye, vec3 base, float metallic, float roughness) {
    vec3 halfway = normalize(to_light + to_eye);
    float n_l = max(dot(normal, to_light), 1e-4), n_v = max(dot(normal, to_eye), 1e-4), n_h = dot(normal, halfway);
    float alpha2 = roughness * roughness * roughness * roughness;
    float spread = n_h * n_h * (alpha2 - 1.0) + 1.0;
    float facing = alpha2 / (spread * spread);  // the facets that mirror the light into the eye
    float visible = 0.5 / (n_l * sqrt(mix(n_v * n_v, 1.0, alpha2)) + n_v * sqrt(mix(n_l * n_l, 1.0, alpha2)));
    vec3 fresnel = mix(mix(vec3(0.04), base, metallic), vec3(1.0), pow(max(1.0 - dot(to_eye, halfway), 1e-6), 5.0));
    return (1.0 - fresnel) * (1.0 - metallic) * base + fresnel * facing * visible;
}

vec4 texel_of(sampler2D map, mat3 placement) {
    return texture(map, (placement * vec3(uv, 1.0)).xy);
}

void main() {
    vec4 texel = texture(rt_base_map, uv) * color;
    vec3 base = to_linear(rt_material.diffuse * texel.rgb);
    vec4 finish = texel_of(rt_metal_roughness_map, rt_material.metal_roughness_uv);
    float metallic = rt_material.metallic * finish.b, roughness = max(rt_material.roughness * finish.g, 0.1);

    vec3 outward = normalize(eye_normal);
    mat3 to_eye_space = mat3(eye_tangent.xyz, cross(outward, eye_tangent.xyz) * eye_tangent.w, outward);
    vec3 tilted = texel_of(rt_normal_map, rt_material.normal_uv).xyz * 2.0 - 1.0;
    vec3 normal = normalize(to_eye_space * vec3(tilted.xy * rt_material.normal_scale, max(tilted.z, 1e-3)));
    if (!gl_FrontFacing) normal = -normal;

    vec3 radiance = to_linear(rt_material.emission + rt_material.glow * texel_of(rt_glow_map, rt_material.glow_uv).rgb);
    float openness = mix(1.0, texel_of(rt_occlusion_map, rt_material.occlusion_uv).r, rt_material.occlusion_strength);
    radiance += 0.5 * rt_ambient * base * openness;
    if (texel.a * rt_material.opacity < rt_material.alpha_cutoff) discard;
    for (int index = 0; index < 8 && index < rt_light_count; index++) {
        vec4 to_light = rt_light_at(index, eye_position);
        vec3 arriving = rt_lights[index].color * to_light.w * max(dot(normal, to_light.xyz), 0.0);
        vec3 share = reflectance(normal, to_light.xyz, normalize(-eye_position), base, metallic, roughness);
        radiance += arriving * share * rt_shadow(index, eye_position);
    }
    if (rt_material.unlit) radiance = base;
    vec3 encoded = pow(clamp(radiance, 1e-6, 1.0), vec3(rt_linear ? 1.0 : 1.0 / 2.2));
    result = vec4(rt_fogged(encoded, eye_position), texel.a * rt_material.opacity);
}
