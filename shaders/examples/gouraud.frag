#version 330 core
// Gouraud shading: the colours come from the vertices. Only a shadow, whose edge may fall between them, is left.
#include <rastertwin.glsl>

in vec3 base[2];
in vec3 highlight[2];
in vec4 factors[8];
in vec3 eye_position;
in vec4 color;
in vec2 uv;

uniform sampler2D rt_base_map;
uniform sampler2D rt_glow_map;

out vec4 result;

void main() {
    vec4 texel = texture(rt_base_map, uv);
    vec3 glow = rt_material.glow * texture(rt_glow_map, uv).rgb;
    bool back = rt_material.two_sided && !gl_FrontFacing;
    vec3 lit = back ? base[1] : base[0];
    vec3 shine = back ? highlight[1] : highlight[0];

    // Sum the lights again, each without its shadow. Where there is one, the colour can only get darker.
    vec3 diffuse = vec3(0.0), specular = vec3(0.0);
    float least_share = 1.0;
    for (int index = 0; index < 8 && index < rt_light_count && rt_receives_shadows; index++) {
        vec2 own = back ? factors[index].zw : factors[index].xy;
        float share = 1.0;
        if (own.x > 0.0) share = rt_shadow(index, eye_position);
        diffuse += rt_lights[index].color * own.x * share;
        specular += rt_lights[index].color * own.y * share;
        least_share = min(least_share, share);
    }
    if (least_share < 0.999) {
        vec3 scattered = rt_ambient * rt_material.ambient + diffuse * rt_material.diffuse;
        lit = min(lit, rt_material.emission + scattered * color.rgb);
        shine = min(shine, specular * rt_material.specular);
    }
    vec3 sum = min(lit * texel.rgb + glow + shine, 1.0);
    result = vec4(rt_fogged(sum, eye_position), rt_material.opacity * color.a * texel.a);
}
