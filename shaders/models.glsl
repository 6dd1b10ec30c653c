// Flat, Gouraud and Phong shading. All three use one lighting equation, and differ in where they evaluate it.

#ifdef VERTEX_SHADER

// Light each face once, at its centre. All its pixels get that colour, so every facet shows.
// The name has a suffix because `flat` is a keyword of GLSL.
Lit flat_shading(vec3 face_centre, vec3 face_normal, vec3 color) {
    return illuminate(Point(face_centre, face_normal, color));
}

// Light each vertex. The colours are then interpolated, so a highlight between two vertices is lost.
Lit gouraud(vec3 vertex_position, vec3 vertex_normal, vec3 color) {
    return illuminate(Point(vertex_position, vertex_normal, color));
}

#else

// Light each pixel, with the position and the normal that were interpolated to it.
Lit phong(Point point, bool back) {
    vec3 to_eye = unit(-point.position);
    Incoming incoming = NO_LIGHT;
    vec2 factors;
#define ADD_AT_PIXEL(index, light) \
    factors = light_factors(light, point.position, point.normal, to_eye); \
    incoming = add_light(incoming, light, factors * light_share(light, index, back, factors.x));
    EACH_LIGHT(ADD_AT_PIXEL)
    return reflected(surface.material, point.color, incoming);
}

// The fragment shader's part of flat and Gouraud shading: take the interpolated colour.
//
// A shadow's edge can fall between vertices, and so can a colour that was interpolated outside RGB. For those the
// lights are summed again, from their interpolated factors.
Lit lit_at_vertices(vec3 color, bool back) {
    Lit interpolated = Lit(
        back ? varyings.back_base : varyings.front_base,
        back ? varyings.back_specular : varyings.front_specular
    );
    bool recolored = surface.color_space != COLOR_SPACE_RGB;
    if (!(recolored || surface.receives_shadows)) return interpolated;

    Incoming incoming = NO_LIGHT;
    float least_share = 1.0, share;
    vec2 factors;
#define ADD_INTERPOLATED(index, light) \
    factors = back ? varyings.factors[index].zw : varyings.factors[index].xy; \
    share = light_share(light, index, back, factors.x); \
    incoming = add_light(incoming, light, factors * share); \
    least_share = min(least_share, share);
    EACH_LIGHT(ADD_INTERPOLATED)
    Lit summed = reflected(surface.material, color, incoming);
    if (recolored) return summed;

    // The vertices' colours were clamped there. Outside a shadow they stand; inside one they can only get darker.
    bool shadowed = least_share < 0.999;
    return Lit(
        shadowed ? min(summed.base, interpolated.base) : interpolated.base,
        shadowed ? min(summed.highlight, interpolated.highlight) : interpolated.highlight
    );
}

#endif
