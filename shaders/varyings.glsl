// What passes from vertex to fragment. The linker drops whatever a draw's fragments do not read.
// uv is (u q, v q, q). The factors are each light's diffuse and specular one: front in xy, back in zw.
#define VARYINGS \
    vec3 uv; \
    float fog; \
    vec3 eye; \
    vec3 normal; \
    vec4 color; \
    vec3 front_base; \
    vec3 front_specular; \
    vec3 back_base; \
    vec3 back_specular; \
    vec4 factors[LIGHT_SLOTS];
