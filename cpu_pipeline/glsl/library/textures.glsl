// Textures. Every form comes down to one request to the texture unit, in texturing/requests.py. Its rows are the
// sampler, the kind of request, the coordinates, a level or a bias, two derivatives, and an offset in texels.

mat2x3 _no_steps() { return mat2x3(0.0); }

// A vertex has no neighbours to take a mip level from, so it gets level 0.
vec4 _implicit(sampler2D s, vec2 p, float bias, ivec2 by) {
    return __sample(s, __is_fragment() ? 0 : 1, p, 0.0, bias, _no_steps(), by);
}
vec4 _at_level(sampler2D s, vec2 p, float level, ivec2 by) { return __sample(s, 1, p, 0.0, level, _no_steps(), by); }
vec4 _by_steps(sampler2D s, vec2 p, vec2 dx, vec2 dy, ivec2 by) {
    return __sample(s, 2, p, 0.0, 0.0, dx, 0.0, dy, 0.0, by);
}
vec2 _projected(vec3 p) { return p.xy / p.z; }
vec2 _projected(vec4 p) { return p.xy / p.w; }

vec4 texture(sampler2D s, vec2 p) { return _implicit(s, p, 0.0, ivec2(0)); }
vec4 texture(sampler2D s, vec2 p, float bias) { return _implicit(s, p, bias, ivec2(0)); }
vec4 textureLod(sampler2D s, vec2 p, float level) { return _at_level(s, p, level, ivec2(0)); }
vec4 textureGrad(sampler2D s, vec2 p, vec2 dx, vec2 dy) { return _by_steps(s, p, dx, dy, ivec2(0)); }
vec4 textureOffset(sampler2D s, vec2 p, ivec2 by) { return _implicit(s, p, 0.0, by); }
vec4 textureOffset(sampler2D s, vec2 p, ivec2 by, float bias) { return _implicit(s, p, bias, by); }
vec4 textureLodOffset(sampler2D s, vec2 p, float level, ivec2 by) { return _at_level(s, p, level, by); }
vec4 textureGradOffset(sampler2D s, vec2 p, vec2 dx, vec2 dy, ivec2 by) { return _by_steps(s, p, dx, dy, by); }

vec4 textureProj(sampler2D s, vec3 p) { return _implicit(s, _projected(p), 0.0, ivec2(0)); }
vec4 textureProj(sampler2D s, vec3 p, float bias) { return _implicit(s, _projected(p), bias, ivec2(0)); }
vec4 textureProjLod(sampler2D s, vec3 p, float level) { return _at_level(s, _projected(p), level, ivec2(0)); }
vec4 textureProjGrad(sampler2D s, vec3 p, vec2 dx, vec2 dy) { return _by_steps(s, _projected(p), dx, dy, ivec2(0)); }
vec4 textureProjOffset(sampler2D s, vec3 p, ivec2 by) { return _implicit(s, _projected(p), 0.0, by); }
vec4 textureProjOffset(sampler2D s, vec3 p, ivec2 by, float bias) { return _implicit(s, _projected(p), bias, by); }
vec4 textureProjLodOffset(sampler2D s, vec3 p, float level, ivec2 by) { return _at_level(s, _projected(p), level, by); }
vec4 textureProjGradOffset(sampler2D s, vec3 p, vec2 dx, vec2 dy, ivec2 by) {
    return _by_steps(s, _projected(p), dx, dy, by);
}

vec4 textureProj(sampler2D s, vec4 p) { return _implicit(s, _projected(p), 0.0, ivec2(0)); }
vec4 textureProj(sampler2D s, vec4 p, float bias) { return _implicit(s, _projected(p), bias, ivec2(0)); }
vec4 textureProjLod(sampler2D s, vec4 p, float level) { return _at_level(s, _projected(p), level, ivec2(0)); }
vec4 textureProjGrad(sampler2D s, vec4 p, vec2 dx, vec2 dy) { return _by_steps(s, _projected(p), dx, dy, ivec2(0)); }
vec4 textureProjOffset(sampler2D s, vec4 p, ivec2 by) { return _implicit(s, _projected(p), 0.0, by); }
vec4 textureProjOffset(sampler2D s, vec4 p, ivec2 by, float bias) { return _implicit(s, _projected(p), bias, by); }
vec4 textureProjLodOffset(sampler2D s, vec4 p, float level, ivec2 by) { return _at_level(s, _projected(p), level, by); }
vec4 textureProjGradOffset(sampler2D s, vec4 p, vec2 dx, vec2 dy, ivec2 by) {
    return _by_steps(s, _projected(p), dx, dy, by);
}

vec4 texture(samplerCube s, vec3 p) { return texture(s, p, 0.0); }
vec4 texture(samplerCube s, vec3 p, float bias) {
    return __sample(s, __is_fragment() ? 0 : 1, p, bias, _no_steps(), 0, 0);
}
vec4 textureLod(samplerCube s, vec3 p, float level) { return __sample(s, 1, p, level, _no_steps(), 0, 0); }
vec4 textureGrad(samplerCube s, vec3 p, vec3 dx, vec3 dy) { return __sample(s, 2, p, 0.0, dx, dy, 0, 0); }

vec4 texelFetch(sampler2D s, ivec2 p, int level) {
    return __sample(s, 3, vec2(p), 0.0, float(level), _no_steps(), 0, 0);
}
vec4 texelFetch(sampler2DArray s, ivec3 p, int level) {
    return __sample(s, 3, vec3(p), float(level), _no_steps(), 0, 0);
}
vec4 texelFetchOffset(sampler2D s, ivec2 p, int level, ivec2 by) { return texelFetch(s, p + by, level); }

ivec2 textureSize(sampler2D s, int level) { return ivec2(__sample(s, 4, vec3(0.0), float(level), _no_steps(), 0, 0)); }
ivec2 textureSize(samplerCube s, int level) {
    return ivec2(__sample(s, 4, vec3(0.0), float(level), _no_steps(), 0, 0));
}
ivec3 textureSize(sampler2DArray s, int level) {
    return ivec3(__sample(s, 4, vec3(0.0), float(level), _no_steps(), 0, 0));
}
