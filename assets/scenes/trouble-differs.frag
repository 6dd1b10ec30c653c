// "It looks different on my friend's computer." Two lines leave the picture up to the card.

float hash(vec2 p) {
    return fract(sin(dot(p, vec2(12.9898, 78.233))) * 43758.5453);
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 p = (2.0 * fragCoord - iResolution.xy) / iResolution.y;
    float grain = hash(p);
    float band = pow(p.y, 2.0);
    fragColor = vec4(p.x < 0.0 ? vec3(0.9, 0.7, 0.4) * grain : mix(vec3(0.2, 0.5, 0.9), vec3(1.0), band), 1.0);
}
