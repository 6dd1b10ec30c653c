// "It is black." Half of the ball has no colour at all, not even the ambient light's.

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 p = (2.0 * fragCoord - iResolution.xy) / iResolution.y / 0.8;
    vec3 color = vec3(0.5, 0.65, 0.85);
    if (dot(p, p) < 1.0) {
        vec3 normal = vec3(p, sqrt(1.0 - dot(p, p)));
        float facing = dot(normal, normalize(vec3(0.9, 0.4, 0.2)));
        float soft = pow(facing, 0.7);
        color = vec3(0.9, 0.45, 0.2) * (0.3 + 0.7 * soft);
    }
    fragColor = vec4(color, 1.0);
}
