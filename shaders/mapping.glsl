// Generated texture coordinates. They are worked out for each fragment, so no triangle smears across a seam.
//
// In mapping space the object fits the unit sphere. The intermediate surfaces are the plane z = 1, the cylinder of
// radius 1 about y, the unit sphere, and the cube from -1 to 1.

const float GRAZING = 1.0 / 64.0;  // a flatter ray counts as missing the surface

// 0.5 towards +z, growing towards +x.
float longitude(vec3 p) {
    return 0.5 + atan(p.x, p.z) * (0.5 / PI);
}

vec2 sphere_uv(vec3 p) {
    return vec2(longitude(p), 0.5 + atan(p.y, length(p.xz)) * (1.0 / PI));
}

// Each face shows the whole image, upright from outside.
vec2 cube_uv(vec3 p) {
    bool on_x = abs(p.x) >= abs(p.y) && abs(p.x) >= abs(p.z);
    bool on_y = !on_x && abs(p.y) >= abs(p.z);
    float u = on_x ? (p.x > 0.0 ? -p.z : p.z) : (on_y || p.z > 0.0 ? p.x : -p.x);
    float v = on_y ? (p.y > 0.0 ? -p.z : p.z) : p.y;
    return 0.5 + 0.5 * vec2(u, v);
}

// The direction of the intermediate surface's normal that passes through the point.
vec3 surface_normal(int mapping, vec3 p) {
    if (mapping == MAPPING_PLANAR) return vec3(0.0, 0.0, 1.0);
    if (mapping == MAPPING_CYLINDRICAL) return vec3(p.x, 0.0, p.z);
    if (mapping == MAPPING_CUBE) return p * step(max(max(abs(p.x), abs(p.y)), abs(p.z)), abs(p));
    return p;
}

// How far along the ray the intermediate surface is, from inside. A plane stands on both sides. A miss is 0.
float distance_to_surface(int mapping, vec3 p, vec3 ray) {
    vec3 to_wall = (1.0 - mix(p, -p, lessThan(ray, vec3(0.0)))) / max(abs(ray), 1e-6);
    if (mapping == MAPPING_PLANAR) return abs(ray.z) > GRAZING ? to_wall.z : 0.0;
    if (mapping == MAPPING_CUBE) return min(min(to_wall.x, to_wall.y), to_wall.z);
    if (mapping == MAPPING_CYLINDRICAL) p.y = ray.y = 0.0;
    float a = max(dot(ray, ray), 1e-12), b = dot(p, ray);
    return a > GRAZING * GRAZING ? (sqrt(max(b * b + a * (1.0 - dot(p, p)), 0.0)) - b) / a : 0.0;
}

// Turn a vector from the object's axes into those of the intermediate surface, by the layer's quaternion.
vec3 in_surface_axes(Layer layer, vec3 v) {
    return v + 2.0 * cross(layer.turn.xyz, cross(layer.turn.xyz, v) + v * layer.turn.w);
}

// The first step of two-step mapping: from the object to the intermediate surface.
vec3 intermediate_point(Layer layer, vec3 p, vec3 normal, vec3 eye) {
    vec3 ray;
    if (layer.projector == PROJECTOR_OBJECT_NORMAL) ray = normal;
    else if (layer.projector == PROJECTOR_CENTROID) ray = p;
    else if (layer.projector == PROJECTOR_REFLECTION) ray = reflect(p - eye, normal);
    else ray = surface_normal(layer.mapping, p);
    ray = unit(ray);
    return p + ray * distance_to_surface(layer.mapping, p, ray);
}

// The second step: from the intermediate surface to the image, before any sector is cut out.
vec2 intermediate_uv(Layer layer, vec3 p) {
    if (layer.mapping == MAPPING_PLANAR) return 0.5 + 0.5 * p.xy / layer.extent.xy;
    if (layer.mapping == MAPPING_CYLINDRICAL) return vec2(longitude(p), 0.5 + 0.5 * p.y / layer.extent.y);
    return layer.mapping == MAPPING_CUBE ? cube_uv(p) : sphere_uv(p);
}

// Longitude changes without bound at a pole. Undamped, that would blur the pole to the last mip level.
vec2 pole_damping(vec3 p) {
    float ring = sqrt(dot(p.xz, p.xz) / max(dot(p, p), TINY));
    return vec2(min(4.0 * ring, 1.0), 1.0);
}
