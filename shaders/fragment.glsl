// The fragment shader.

#include "builtins.glsl"
#include "varyings.glsl"
#include "lighting.glsl"
#include "fog.glsl"
#include "color.glsl"
#include "shadow.glsl"
#include "mapping.glsl"
#include "texture.glsl"

uniform sampler2D base_image;
uniform sampler2D second_image;
uniform sampler2D environment_image;
uniform sampler2D bump_image;

in Varyings { VARYINGS } varyings;
#if WIDENED
flat in vec4 line;
#endif
out vec4 out_color;

struct Shaded { vec3 base; vec3 highlight; float alpha; };

// The base and the specular colour.
void light_fragment(bool back, vec3 normal, vec3 color, out vec3 base, out vec3 highlight) {
    vec3 position = varyings.eye;
    vec3 lit_base = back ? varyings.back_base : varyings.front_base;
    vec3 lit_highlight = back ? varyings.back_specular : varyings.front_specular;
    bool per_pixel = surface.shading == SHADING_PHONG;
    bool recolored = surface.color_space != COLOR_SPACE_RGB;

    vec3 to_eye = unit(-position);
    vec3 diffuse_light = vec3(0.0), specular_light = vec3(0.0);
    float least_share = 1.0, share;
    vec2 factors;
#define ADD_LIGHT(index, light) \
    if (per_pixel) factors = light_factors(light, position, normal, to_eye); \
    else factors = back ? varyings.factors[index].zw : varyings.factors[index].xy; \
    share = surface.receives_shadows && factors.x > 0.0 ? light_share(light, index, position, back) : 1.0; \
    least_share = min(least_share, share); \
    diffuse_light += light.color * (factors.x * share); \
    specular_light += light.color * (factors.y * share);
    EACH_LIGHT(ADD_LIGHT)
    base = base_color(surface.material, color, diffuse_light);
    highlight = specular_color(surface.material, specular_light);
    if (per_pixel || recolored) return;

    // Colours lit at the vertices were clamped there. Outside shadow they stand; inside they can only get darker.
    bool shadowed = least_share < 0.999;
    base = shadowed ? min(base, lit_base) : lit_base;
    highlight = shadowed ? min(highlight, lit_highlight) : lit_highlight;
}

Footprint mesh_footprint() {
    vec2 uv = surface.affine ? varyings.uv.xy / varyings.uv.z : varyings.uv.xy;
    return Footprint(uv, dFdx(uv), dFdy(uv));
}

vec3 fogged(Fog fog, vec3 color) {
    if (fog.mode == FOG_MODE_OFF) return color;
    return mix(fog.color, color, fog.per_vertex ? varyings.fog : fog_visibility(fog, -varyings.eye.z));
}

vec4 textured(vec4 color, Layer layer, sampler2D image, vec3 outward) {
    if (!layer.texture) return color;
    Footprint at = layer_footprint(layer, mesh_footprint(), varyings.eye, outward);
    return combine(layer.combine, color, layer_color(image, layer.mapping != MAPPING_UV, at));
}

// Lit and textured.
Shaded surface_color(bool back) {
    Material material = surface.material;
    vec3 position = varyings.eye;

    vec4 tint = HAS_COLORS ? vec4(to_rgb(surface.color_space, varyings.color.rgb), varyings.color.a) : vec4(1.0);
    vec3 outward = unit(varyings.normal);
    vec3 normal = back ? -outward : outward;
    if (surface.bump.texture) {
        Footprint at = layer_footprint(surface.bump, mesh_footprint(), position, outward);
        vec4 slopes = layer_color(bump_image, surface.bump.mapping != MAPPING_UV, at);
        normal = bumped_normal(normal, dFdx(position), dFdy(position), at, slopes, surface.bump_strength);
    }

    vec3 base = saturate(material.diffuse * tint.rgb), highlight = vec3(0.0);
    if (surface.shading == SHADING_NORMALS) base = normal * 0.5 + 0.5;
    else if (surface.shading != SHADING_UNLIT) light_fragment(back, normal, tint.rgb, base, highlight);
    vec4 color = vec4(base, tint.a * (material.kay ? kay_opacity(material, normal) : material.opacity));

    color = textured(color, surface.base, base_image, outward);
    color = textured(color, surface.second, second_image, outward);
    base = color.rgb;
    float alpha = saturate(color.a);
    if (surface.environment.texture) {
        Footprint at = environment_footprint(position, normal);
        base = mix(base, layer_color(environment_image, true, at).rgb, material.reflectivity);
    }
    return Shaded(base, highlight, alpha);
}

vec4 shade_fragment(bool back) {
    Shaded shaded = surface_color(back);
    vec3 result = fogged(lighting.fog, saturate(shaded.base + shaded.highlight));
    return vec4(surface.premultiply ? result * shaded.alpha : result, shaded.alpha);
}

// The rest is fixed function in classic OpenGL, and in the CPU path belongs to the stages.

// The comparison has a bit for less, equal and greater.
bool passes(int compare, float value, float reference) {
    return compare == COMPARE_ALWAYS || (compare & (value < reference ? 1 : value == reference ? 2 : 4)) != 0;
}

void main() {
    load_uniforms();
    ivec2 pixel = ivec2(gl_FragCoord.xy);
#if WIDENED
    out_color = shade_fragment(surface.two_sided && line.w > 0.5);
    ivec2 steps = abs(pixel - ivec2(floor(line.xy + 1.0 / 512.0)));
    if ((surface.dash >> (((line.z > 0.5 ? steps.x : steps.y) / surface.dash_repeat) & 15) & 1) == 0) discard;
#else
    out_color = shade_fragment(surface.two_sided && CORNERS == 3 && !gl_FrontFacing);
    if (surface.stippled && FILLED && (surface.stipple[pixel.y & 31] >> (31 - (pixel.x & 31)) & 1u) == 0u) discard;
#endif
    if (!passes(surface.alpha_compare, out_color.a, surface.alpha_reference)) discard;
}
