// Whether a light reaches a fragment: by the light mask, or by comparing depths with a shadow map.

#if MULTISAMPLED_MASK
uniform sampler2DMS rt_light_mask_samples;
#define LIGHT_MASK rt_light_mask_samples
#else
uniform sampler2D rt_light_mask;
#define LIGHT_MASK rt_light_mask
#endif
uniform sampler2DArray rt_depth_layers;

// The point as the camera of the face that it is seen through sees it, and that face in w.
vec4 cube_face(vec3 p) {
    bool on_x = abs(p.x) >= abs(p.y) && abs(p.x) >= abs(p.z);
    bool on_y = !on_x && abs(p.y) >= abs(p.z);
    vec3 seen = on_x ? p.yzx : on_y ? p.zxy : p;
    float face = (on_x ? 0.0 : on_y ? 2.0 : 4.0) + (seen.z < 0.0 ? 1.0 : 0.0);
    return vec4(seen.xy, -abs(seen.z), face);
}

float tap_weight(int tap, int taps, float fraction) {
    if (taps == 1 || (0 < tap && tap < taps - 1)) return 1.0;
    return tap == 0 ? 1.0 - fraction : fraction;
}

// Percentage-closer filtering: the share of a square of texels that is no nearer to the light than the point.
float shadow_map_share(Light light, vec3 position) {
    vec4 seen = vec4((light.shadow_view * vec4(position, 1.0)).xyz, 0.0);
    if (light.shadow == SHADOW_CUBE) seen = cube_face(seen.xyz);
    int layer = light.shadow_layer + int(seen.w);
    vec4 clip = light.shadow_projection * vec4(seen.xyz, 1.0);
    vec3 window = clip.xyz * (0.5 / clip.w) + 0.5;
    float depth = min(window.z, 1.0);

    int taps = light.shadow_taps, size = textureSize(rt_depth_layers, 0).x;
    vec2 corner = clamp(window.xy * float(size) - 0.5 * float(taps - 1), -16.0, float(size) + 16.0);
    ivec2 first = ivec2(floor(corner));
    vec2 fraction = fract(corner);
    float total = 0.0;
    for (int row = 0; row < taps; row++) {
        for (int column = 0; column < taps; column++) {
            ivec2 texel = clamp(first + ivec2(column, row), 0, size - 1);
            float nearest = texelFetch(rt_depth_layers, ivec3(texel, layer), 0).r;
            float weight = tap_weight(column, taps, fraction.x) * tap_weight(row, taps, fraction.y);
            total += depth <= nearest ? weight : 0.0;
        }
    }
    return total / float(max(taps - 1, 1) * max(taps - 1, 1));
}

// A bit for each light that does not reach the fragment.
int masked_lights(ivec3 mask, bool back) {
    if (surface.mask_mark == 0.0) return mask.r;
    float wanted_mark = surface.mask_mark + (back ? 1.0 : 0.0);  // softpipe gets int(back) wrong
    return float(mask.b) == wanted_mark ? mask.g : 0;
}

// The share of the pixel's samples that the light mask leaves lit.
float mask_share(int index, bool back) {
    int samples = lighting.mask_samples, shadowed = 0;
    for (int each = 0; each < samples; each++) {
        vec3 texel = texelFetch(LIGHT_MASK, ivec2(gl_FragCoord.xy), each).rgb;  // with one sample, this is level 0
        shadowed += (masked_lights(ivec3(texel * 255.0 + 0.5), back) >> index) & 1;
    }
    return 1.0 - float(shadowed) / float(samples);
}

// The share of one light that no shadow takes: 1 in the light, 0 in its shadow.
// Where the diffuse factor shows that the light gives nothing anyway, no shadow is looked up.
float light_share(Light light, int index, bool back, float diffuse) {
    if (!surface.receives_shadows || light.shadow == SHADOW_NONE || diffuse <= 0.0) return 1.0;
    return light.shadow == SHADOW_MASK ? mask_share(index, back) : shadow_map_share(light, varyings.eye);
}
