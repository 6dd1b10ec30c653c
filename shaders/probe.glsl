// Put before a user's shader that is being probed. A probe passes its value on, and keeps it if it is the wanted one.

uniform ivec2 rt_probe_wanted;  // the probe's number, and which visit to it: 0 is the last
uniform vec2 rt_probe_range;  // the values that are shown as black and as white

vec4 rt_probe_value = vec4(0.0);
int rt_probe_visits = 0, rt_probe_steps = 0;
bool rt_probe_has_value = false;

void rt_probe_keep(int number, vec4 value) {
    if (number != rt_probe_wanted.x) return;
    rt_probe_visits++;
    if (rt_probe_wanted.y != 0 && rt_probe_wanted.y != rt_probe_visits) return;
    rt_probe_value = value;
    rt_probe_has_value = true;
}

#define RT_PROBES(ONE, TWO, THREE, FOUR) \
    ONE rt_probe(int n, ONE v) { rt_probe_keep(n, vec4(v)); return v; } \
    TWO rt_probe(int n, TWO v) { rt_probe_keep(n, vec4(v, rt_probe_range.x, 0.0)); return v; } \
    THREE rt_probe(int n, THREE v) { rt_probe_keep(n, vec4(v, 0.0)); return v; } \
    FOUR rt_probe(int n, FOUR v) { rt_probe_keep(n, vec4(v)); return v; }
RT_PROBES(float, vec2, vec3, vec4)
RT_PROBES(int, ivec2, ivec3, ivec4)
RT_PROBES(uint, uvec2, uvec3, uvec4)
RT_PROBES(bool, bvec2, bvec3, bvec4)

// These three give the pictures. Their colours are those of rendering/legends.py.
const vec4 rt_probe_not_reached = vec4(0.0, 0.15, 0.3, 1.0);

vec4 rt_probe_show_variable() {
    vec3 value = rt_probe_value.rgb;
    if (!rt_probe_has_value) return rt_probe_not_reached;
    if (any(isnan(value))) return vec4(1.0, 0.0, 1.0, 1.0);
    if (any(isinf(value))) return vec4(1.0, 0.5, 0.0, 1.0);
    return vec4(clamp((value - rt_probe_range.x) / (rt_probe_range.y - rt_probe_range.x), 0.0, 1.0), 1.0);
}

vec4 rt_probe_show_reach() {
    return rt_probe_has_value ? vec4(1.0) : rt_probe_not_reached;
}

// Red fills up first, then green, then blue, on a logarithmic scale.
vec4 rt_probe_show_steps() {
    vec3 logarithms = log2(max(vec3(rt_probe_steps, rt_probe_range), 1.0));
    float share = (logarithms.x - logarithms.y) / (logarithms.z - logarithms.y);
    return vec4(clamp(3.0 * share - vec3(0.0, 1.0, 2.0), 0.0, 1.0), 1.0);
}

#define main rt_probed_main
