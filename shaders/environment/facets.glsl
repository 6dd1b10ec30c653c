// A rough surface is many tiny mirrors, its facets. GGX says how they are turned; `alpha` is the roughness squared.

// One of `count` facets that together stand for all of them, on a surface whose normal is z.
// The golden angle spreads them evenly round the normal, as the seeds of a sunflower are.
vec3 facet(int index, int count, float alpha) {
    float share = (float(index) + 0.5) / float(count);
    float angle = 6.2831853 * fract(float(index) * 0.618034);
    float cosine_squared = (1.0 - share) / (1.0 + (alpha * alpha - 1.0) * share);
    return vec3(sqrt(max(1.0 - cosine_squared, 0.0)) * vec2(cos(angle), sin(angle)), sqrt(cosine_squared));
}
