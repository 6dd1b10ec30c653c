// The vertex shader: from a mesh's attributes to a position in clip space, and the varyings.

#define VERTEX_SHADER
#include "builtins.glsl"
#include "varyings.glsl"
#include "lighting.glsl"
#include "models.glsl"
#include "fog.glsl"

in vec4 in_position;
in vec3 in_normal;
in vec4 in_color;
in vec2 in_uv;
in vec3 in_face_centre;  // under flat shading the normal and the colour are the face's too

out Varyings { VARYINGS } next;
invariant gl_Position;  // several programs draw one mesh, and later passes rely on meeting its depth exactly

// Light one side of a vertex, or of a face.
Lit light_side(vec3 position, vec3 normal, vec3 color) {
    if (surface.shading == SHADING_FLAT) return flat_shading(position, normal, color);
    return gouraud(position, normal, color);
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
        Lit front = light_side(position, normal, color.rgb), back = light_side(position, -normal, color.rgb);
        next.front_base = front.base;
        next.front_specular = front.highlight;
        next.back_base = back.base;
        next.back_specular = back.highlight;

        // Each light's factors go along too, for fragments that have to take its shadow out.
        vec3 to_eye = unit(-position);
#define PASS_FACTORS(index, light) next.factors[index] = vec4( \
            light_factors(light, position, normal, to_eye), light_factors(light, position, -normal, to_eye));
        EACH_LIGHT(PASS_FACTORS)
    }
}
