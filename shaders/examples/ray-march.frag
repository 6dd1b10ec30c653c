// A ray-marched scene, written as for Shadertoy. Each ray steps forward by the distance to the nearest surface.

float smooth_union(float a, float b, float width) {
    float share = clamp(0.5 + 0.5 * (b - a) / width, 0.0, 1.0);
    return mix(b, a, share) - width * share * (1.0 - share);
}

// The distance from a point to the scene: a ball that melts into a ring, over a floor.
float distance_to_scene(vec3 p) {
    float ball = length(p - vec3(0.0, 1.15 + 0.5 * sin(iTime), 0.0)) - 0.6;
    float ring = length(vec2(length(p.xz) - 1.0, p.y - 0.5)) - 0.28;
    return min(smooth_union(ball, ring, 0.45), p.y);
}

vec3 normal_at(vec3 p) {
    vec2 small = vec2(0.002, 0.0);
    return normalize(vec3(
        distance_to_scene(p + small.xyy) - distance_to_scene(p - small.xyy),
        distance_to_scene(p + small.yxy) - distance_to_scene(p - small.yxy),
        distance_to_scene(p + small.yyx) - distance_to_scene(p - small.yyx)
    ));
}

// The closer a ray to the light passes a surface, the deeper the shadow.
float soft_shadow(vec3 p, vec3 to_light) {
    float share = 1.0, travelled = 0.05;
    for (int i = 0; i < 24; i++) {
        float room = distance_to_scene(p + to_light * travelled);
        share = min(share, 8.0 * room / travelled);
        travelled += clamp(room, 0.04, 0.3);
    }
    return clamp(share, 0.0, 1.0);
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 screen = (2.0 * fragCoord - iResolution.xy) / iResolution.y;
    vec3 eye = vec3(0.0, 2.0, 4.0);
    vec3 ray = normalize(vec3(screen.x, screen.y - 0.6, -2.0));
    vec3 sky = vec3(0.55, 0.7, 0.9) - 0.4 * ray.y;

    float travelled = 0.0;
    for (int i = 0; i < 96; i++) {
        float room = distance_to_scene(eye + ray * travelled);
        travelled += room;
        if (room < 0.0005 || travelled > 30.0) break;
    }

    vec3 color = sky;
    if (travelled < 30.0) {
        vec3 p = eye + ray * travelled, normal = normal_at(p), to_light = normalize(vec3(-0.6, 0.8, 0.4));
        vec3 paint = mix(vec3(0.75), vec3(0.9, 0.4, 0.15), smoothstep(0.02, 0.2, p.y));
        float sun = max(dot(normal, to_light), 0.0) * soft_shadow(p, to_light);
        color = mix(sky, paint * (0.9 * sun + (0.2 + 0.1 * normal.y) * sky), exp(-0.006 * travelled * travelled));
    }
    fragColor = vec4(sqrt(color), 1.0);
}
