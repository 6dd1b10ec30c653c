// The fragment shader: from the interpolated varyings to a colour and an alpha.

#include "builtins.glsl"
#include "varyings.glsl"

in Varyings { VARYINGS } varyings;
#if WIDENED
flat in vec4 line;
#endif
out vec4 out_color;

#include "lighting.glsl"
#include "fog.glsl"
#include "color.glsl"
#include "shadow.glsl"
#include "models.glsl"
#include "mapping.glsl"
#include "texture.glsl"

uniform sampler2D base_image;
uniform sampler2D second_image;
uniform sampler2D environment_image;
uniform sampler2D bump_image;
uniform sampler2D glow_map_image;

// The mesh's own normal; and that one turned to the side that is seen, and bumped.
struct Normals { vec3 outward; vec3 shading; };

// A surface's colour before the fog.
struct Shaded { vec3 base; vec3 highlight; float alpha; };

// The mesh's own colour and alpha, or white.
vec4 vertex_tint() {
    return HAS_COLORS ? vec4(to_rgb(surface.color_space, varyings.color.rgb), varyings.color.a) : vec4(1.0);
}

Normals normals_of(bool back) {
    vec3 outward = unit(varyings.normal);  // interpolation has shortened it
    vec3 normal = back ? -outward : outward;
    if (surface.bump.texture) {
        Footprint at = layer_footprint(surface.bump, outward);
        vec4 slopes = layer_color(bump_image, surface.bump.mapping != MAPPING_UV, at);
        normal = bumped_normal(normal, dFdx(varyings.eye), dFdy(varyings.eye), at, slopes, surface.bump_strength);
    }
    return Normals(outward, normal);
}

// The colour that the draw's shading model gives.
Lit lit_color(Point point, bool back) {
    if (surface.shading == SHADING_PHONG) return phong(point, back);
    if (surface.shading == SHADING_UNLIT) return Lit(saturate(surface.material.diffuse * point.color), vec3(0.0));
    if (surface.shading == SHADING_NORMALS) return Lit(point.normal * 0.5 + 0.5, vec3(0.0));
    return lit_at_vertices(point.color, back);
}

vec4 textured(vec4 color, Layer layer, sampler2D image, vec3 outward) {
    if (!layer.texture) return color;
    Footprint at = layer_footprint(layer, outward);
    return combine(layer.combine, color, layer_color(image, layer.mapping != MAPPING_UV, at));
}

// The light that the surface gives off itself, which its other textures do not tint.
vec3 glow_color(vec3 normal) {
    Layer layer = surface.glow_map;
    if (!layer.texture) return surface.glow;
    return surface.glow * layer_color(glow_map_image, layer.mapping != MAPPING_UV, layer_footprint(layer, normal)).rgb;
}

// Light and texture a surface.
Shaded surface_color(bool back) {
    Material material = surface.material;
    vec4 tint = vertex_tint();
    Normals normals = normals_of(back);
    Lit lit = lit_color(Point(varyings.eye, normals.shading, tint.rgb), back);
    float opacity = material.kay ? kay_opacity(material, normals.shading) : material.opacity;

    vec4 color = vec4(lit.base, tint.a * opacity);
    color = textured(color, surface.base, base_image, normals.outward);
    color = textured(color, surface.second, second_image, normals.outward);
    vec3 base = color.rgb;
    if (surface.environment.texture) {
        Footprint at = environment_footprint(varyings.eye, normals.shading);
        base = mix(base, layer_color(environment_image, true, at).rgb, material.reflectivity);
    }
    if (surface.glows) base += glow_color(normals.outward);
    return Shaded(base, lit.highlight, saturate(color.a));
}

// The share of the surface's own colour that the fog leaves.
float fog_at_fragment(Fog fog) {
    return fog.per_vertex ? varyings.fog : fog_visibility(fog, -varyings.eye.z);
}

vec4 shade_fragment(bool back) {
    Shaded shaded = surface_color(back);
    vec3 color = saturate(shaded.base + shaded.highlight);
    if (lighting.fog.mode != FOG_MODE_OFF) color = mix(lighting.fog.color, color, fog_at_fragment(lighting.fog));
    return vec4(surface.premultiply ? color * shaded.alpha : color, shaded.alpha);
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
