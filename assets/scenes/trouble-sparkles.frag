// "It has sparkles." The angle between two directions that are nearly the same comes out as NaN, here and there.

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 p = (2.0 * fragCoord - iResolution.xy) / iResolution.y;
    vec3 ray = normalize(vec3(p, -1.5));
    float ripple = 0.3 * smoothstep(0.3, 1.4, length(p)) * sin(14.0 * length(p) - iTime);
    vec3 bent = normalize(vec3(p * (1.0 + ripple), -1.5));
    float angle = acos(dot(ray, bent));
    fragColor = vec4(mix(vec3(0.55, 0.8, 0.95), vec3(0.1, 0.3, 0.6), 8.0 * angle), 1.0);
}
