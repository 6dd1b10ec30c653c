// Back to RGB from the space in which vertex colours were interpolated.

vec3 pure_hue(float turns) {
    vec3 wheel = turns + vec3(0.0, 2.0 / 3.0, 1.0 / 3.0);
    return saturate(abs(fract(wheel) * 6.0 - 3.0) - 1.0);
}

vec3 to_rgb(int space, vec3 color) {
    if (space == COLOR_SPACE_CMY) return 1.0 - color;
    if (space == COLOR_SPACE_HSV) return (1.0 + (pure_hue(color.x) - 1.0) * color.y) * color.z;
    if (space == COLOR_SPACE_HLS) {
        float chroma = (1.0 - abs(2.0 * color.y - 1.0)) * color.z;
        return color.y + (pure_hue(color.x) - 0.5) * chroma;
    }
    if (space == COLOR_SPACE_YIQ) {
        return color.x + vec3(0.95617, -0.27269, -1.10374) * color.y + vec3(0.62143, -0.64681, 1.70062) * color.z;
    }
    return color;
}
