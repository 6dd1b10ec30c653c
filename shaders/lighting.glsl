// The lighting equation of fixed-function OpenGL, with a local viewer and a separate specular colour.

// A place on a surface that is to be lit, in eye space. The colour is the mesh's, and tints the material.
struct Point { vec3 position; vec3 normal; vec3 color; };

// The light that the diffuse and the specular term get, summed over the lights.
struct Incoming { vec3 diffuse; vec3 specular; };

// A lit colour in two parts, since a texture tints only the first.
struct Lit { vec3 base; vec3 highlight; };

// The unit vector to the light in xyz, and the share of its colour that arrives in w.
vec4 light_reach(Light light, vec3 position) {
    float reach = 1.0;
    if (light.type == LIGHT_TYPE_DIRECTIONAL) return vec4(-light.direction, reach);
    vec3 offset = light.position - position;
    float squared = max(dot(offset, offset), TINY);
    vec3 to_light = offset * inversesqrt(squared);
    if (light.fades) reach = 1.0 / dot(light.attenuation, vec3(1.0, sqrt(squared), squared));
    if (light.clamped) reach = min(reach, 1.0);
    if (light.type == LIGHT_TYPE_SPOT) {
        float along = -dot(to_light, light.direction);
        reach = along >= light.cos_cutoff ? reach * power(along, light.exponent) : 0.0;
    }
    return vec4(to_light, reach);
}

// How much one light adds to the diffuse and to the specular term.
vec2 light_factors(Light light, vec3 position, vec3 normal, vec3 to_eye) {
    vec4 arriving = light_reach(light, position);
    vec3 to_light = arriving.xyz;
    float reach = arriving.w;
    float lambert = dot(normal, to_light);
    float diffuse = reach * max(lambert, 0.0);
    if (surface.highlight == HIGHLIGHT_NONE || lambert <= 0.0) return vec2(diffuse, 0.0);
    float alignment = surface.highlight == HIGHLIGHT_BLINN
        ? dot(normal, unit(to_light + to_eye))
        : dot(reflect(-to_light, normal), to_eye);
    return vec2(diffuse, reach * power(alignment, surface.material.shininess));
}

const Incoming NO_LIGHT = Incoming(vec3(0.0), vec3(0.0));

Incoming add_light(Incoming incoming, Light light, vec2 factors) {
    return Incoming(incoming.diffuse + light.color * factors.x, incoming.specular + light.color * factors.y);
}

// What the material makes of the ambient and the incoming light.
Lit reflected(Material material, vec3 color, Incoming incoming) {
    vec3 scattered = lighting.ambient * material.ambient + incoming.diffuse * material.diffuse;
    return Lit(saturate(material.emission + scattered * color), saturate(incoming.specular * material.specular));
}

// The whole equation at one point, with no shadows.
Lit illuminate(Point point) {
    vec3 to_eye = unit(-point.position);
    Incoming incoming = NO_LIGHT;
#define ADD_UNSHADOWED(index, light) \
    incoming = add_light(incoming, light, light_factors(light, point.position, point.normal, to_eye));
    EACH_LIGHT(ADD_UNSHADOWED)
    return reflected(surface.material, point.color, incoming);
}

// Kay's model: near its outline a shell is seen through more material, so it lets less pass.
float kay_opacity(Material material, vec3 normal) {
    float head_on = 1.0 - power(1.0 - abs(normal.z), material.kay_power);
    return 1.0 - (material.kay_min + (material.kay_max - material.kay_min) * head_on);
}
