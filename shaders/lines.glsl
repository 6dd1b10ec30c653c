// The geometry shader for wide and dashed lines, which a core profile lacks. Each line, or each edge of a
// wireframe's triangle, is clipped and becomes the parallelogram of cpu_pipeline/stages/lines.py.

#include "varyings.glsl"

#if CORNERS == 3
layout(triangles) in;
#else
layout(lines) in;
#endif
layout(triangle_strip, max_vertices = 12) out;

const float WIDE_LEANING = 1.001;

uniform vec4 viewport;  // the scale, then the offset
uniform float line_width;
uniform int cull;  // a bit for the back, a bit for the front
uniform bool clockwise_front;

in Varyings { VARYINGS } corner[];
out Varyings { VARYINGS } next;
invariant gl_Position;
flat out vec4 line;  // where it starts in the window, whether x is its major axis, whether it is a back face's

vec2 to_window(vec4 clip) {
    return clip.xy * (1.0 / clip.w) * viewport.xy + viewport.zw;
}

// Only its sign is of use. From differences, it is exactly zero for most triangles that are seen edge-on.
float area_in_window(vec4 a, vec4 b, vec4 c) {
    if (min(a.w, min(b.w, c.w)) <= 0.0) return determinant(mat3(a.xyw, b.xyw, c.xyw));  // a corner is behind the eye
    vec2 first = to_window(b) - to_window(a), second = to_window(c) - to_window(a);
    if (first == second) return 0.0;  // a fused multiply-add would not cancel
    return first.x * second.y - first.y * second.x;
}

// A pixel is drawn when the line leaves the diamond inside it. So an end that is past its pixel's centre but still
// in the diamond moves back to the pixel's border.
vec2 diamond_exit(vec2 end, vec2 along, bool x_major) {
    vec2 off = fract(end) - 0.5;
    float off_major = x_major ? off.x : off.y, major = x_major ? along.x : along.y;
    bool past_centre = major > 0.0 ? off_major > 0.0 : off_major <= 0.0;
    if (past_centre && abs(off.x) + abs(off.y) < 0.5) return end + along / major * (-off_major - 0.5 * sign(major));
    return end;
}

void emit(int a, int b, float share, vec2 window, vec4 facts) {
    vec4 clip = mix(gl_in[a].gl_Position, gl_in[b].gl_Position, share);
    gl_Position = vec4((window - viewport.zw) / viewport.xy * clip.w, clamp(clip.z, -clip.w, clip.w), clip.w);
    line = facts;
#define MIX(member) next.member = mix(corner[a].member, corner[b].member, share);
#define MIX_FACTORS(index, light) MIX(factors[index])
    MIX(uv) MIX(fog) MIX(eye) MIX(normal) MIX(color)
    MIX(front_base) MIX(front_specular) MIX(back_base) MIX(back_specular)
    EACH_LIGHT(MIX_FACTORS)
    EmitVertex();
}

void draw_line(int a, int b, bool back) {
    // Liang-Barsky.
    vec4 start = gl_in[a].gl_Position, end = gl_in[b].gl_Position;
    float first = 0.0, last = 1.0;
    for (int plane = 0; plane < 6; plane++) {
        float side = plane < 3 ? 1.0 : -1.0;
        float here = start.w + side * start[plane % 3], there = end.w + side * end[plane % 3];
        if (here < 0.0 && there < 0.0) return;
        if (here < 0.0) first = max(first, here / (here - there));
        if (there < 0.0) last = min(last, here / (here - there));
    }
    if (first >= last) return;

    vec4 from_clip = first > 0.0 ? mix(start, end, first) : start, to_clip = last < 1.0 ? mix(start, end, last) : end;
    vec2 from = to_window(from_clip), to = to_window(to_clip);
    vec2 along = to - from;
    if (along == vec2(0.0)) return;
    bool x_major = abs(along.x) * (line_width > 1.0 ? WIDE_LEANING : 1.0) >= abs(along.y);
    vec2 side = 0.5 * line_width * (x_major ? vec2(0.0, 1.0) : vec2(1.0, 0.0));
    vec4 facts = vec4(from, x_major, back);
    for (int which = 0; which < 2; which++) {
        vec2 moved = diamond_exit(which == 0 ? from : to, along, x_major);
        // The attributes move along with the end, with perspective.
        float t = dot(moved - from, along) / dot(along, along);
        float share = mix(first, last, t * from_clip.w / mix(to_clip.w, from_clip.w, t));
        emit(a, b, share, moved - side, facts);
        emit(a, b, share, moved + side, facts);
    }
    EndPrimitive();
}

void main() {
#if CORNERS == 3
    float area = area_in_window(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position);
    bool back = (area > 0.0) == clockwise_front || area == 0.0;
    if ((cull & (back ? 1 : 2)) != 0) return;
    draw_line(2, 0, back);
    draw_line(0, 1, back);
    draw_line(1, 2, back);
#else
    draw_line(0, 1, false);
#endif
}
