// Fog, by eye-space depth.

// Share of the surface's own colour left at this eye-space depth.
float fog_visibility(Fog fog, float depth) {
    if (fog.mode == FOG_MODE_LINEAR) return saturate((fog.end - depth) / (fog.end - fog.start));
    float thickness = fog.density * depth;
    return saturate(exp(fog.mode == FOG_MODE_EXP2 ? -thickness * thickness : -thickness));
}
