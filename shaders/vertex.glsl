// The vertex shader.

#include "builtins.glsl"
#include "varyings.glsl"
#include "lighting.glsl"
#include "fog.glsl"

in vec4 in_position;
in vec3 in_normal;
in vec4 in_color;
in vec2 in_uv;
in vec3 in_face_centre;  // under flat shading the normal and the colour are the face's too

out Varyings { VARYINGS } next;
invariant gl_Position;  // several programs draw one mesh, and later passes rely on meeting its depth exactly

// Light one side. Each light's factors go along too, for fragments that have to take a shadow out.
void light_vertex(vec3 position, vec3 normal, vec3 color, out vec3 base, out vec3 specular, out vec2 factors[LIGHT_SLOTS]) {
    vec3 to_eye = unit(-position);
    vec3 diffuse_light = vec3(0.0), specular_light = vec3(0.0);
#define ADD_LIGHT(index, light) \
    factors[index] = light_factors(light, position, normal, to_eye); \
    diffuse_light += light.color * factors[index].x; \
    specular_light += light.color * factors[index].y;
    EACH_LIGHT(ADD_LIGHT)
    base = base_color(surface.material, color, diffuse_light);
    specular = specular_color(surface.material, specular_light);
}

void main() {
    load_uniforms();
    gl_Position = transforms.to_clip * in_position;

    vec3 eye = (transforms.to_eye * in_position).xyz;
    vec3 normal = unit(transforms.normal_to_eye * in_normal);
    if (surface.flip_normals) normal = -normal;
    vec4 color = HAS_COLORS ? in_color : vec4(1.0);
    next.color = color;
    next.eye = eye;
    next.normal = normal;
    // Multiplying by w undoes the division that corrects for perspective.
    next.uv = vec3(in_uv, 1.0) * (surface.affine ? gl_Position.w : 1.0);
    next.fog = fog_visibility(lighting.fog, -eye.z);

    if (surface.shading == SHADING_FLAT || surface.shading == SHADING_GOURAUD) {
        vec3 position = surface.shading == SHADING_FLAT ? (transforms.to_eye * vec4(in_face_centre, 1.0)).xyz : eye;
        vec2 front[LIGHT_SLOTS], back[LIGHT_SLOTS];
        light_vertex(position, normal, color.rgb, next.front_base, next.front_specular, front);
        light_vertex(position, -normal, color.rgb, next.back_base, next.back_specular, back);
#define PASS_FACTORS(index, light) next.factors[index] = vec4(front[index], back[index]);
        EACH_LIGHT(PASS_FACTORS)
    }
}
