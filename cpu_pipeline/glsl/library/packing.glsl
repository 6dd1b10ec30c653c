// Two numbers in one uint. GLSL ES 3.00 has these; on the desktop they need an extension that most drivers have.

uint packUnorm2x16(vec2 v) {
    uvec2 halves = uvec2(roundEven(clamp(v, 0.0, 1.0) * 65535.0));
    return halves.x | halves.y << 16;
}

uint packSnorm2x16(vec2 v) {
    ivec2 halves = ivec2(roundEven(clamp(v, -1.0, 1.0) * 32767.0));
    return uint(halves.x & 0xFFFF | halves.y << 16);
}

vec2 unpackUnorm2x16(uint bits) { return vec2(bits & 0xFFFFu, bits >> 16) / 65535.0; }
vec2 unpackSnorm2x16(uint bits) { return max(vec2(int(bits) << 16 >> 16, int(bits) >> 16) / 32767.0, -1.0); }

// A half float has 5 bits of exponent and 10 of mantissa.
int _to_half(float x) {
    int bits = __float_bits(__abs(x));
    int normal = (bits - (112 << 23) + 0xFFF + (bits >> 13 & 1)) >> 13;  // rounded to the nearest even
    int size = x != x ? 0x7E00 : __abs(x) < 6.103515625e-5 ? int(__rint(__abs(x) * 16777216.0)) : min(normal, 0x7C00);
    return size | __float_bits(x) >> 16 & 0x8000;
}

float _from_half(int bits) {
    int size = bits & 0x7FFF;
    float normal = __bits_float((size << 13) + ((size >= 0x7C00 ? 224 : 112) << 23));
    float number = size < 0x400 ? float(size) / 16777216.0 : normal;
    return (bits & 0x8000) != 0 ? -number : number;
}

uint packHalf2x16(vec2 v) { return uint(_to_half(v.x) | _to_half(v.y) << 16); }
vec2 unpackHalf2x16(uint bits) { return vec2(_from_half(int(bits)), _from_half(int(bits >> 16))); }

// Four numbers in one uint, with the first in the lowest byte.
uint _from_bytes(ivec4 v) { return uint(v.x & 255 | (v.y & 255) << 8 | (v.z & 255) << 16 | v.w << 24); }
uint packUnorm4x8(vec4 v) { return _from_bytes(ivec4(roundEven(clamp(v, 0.0, 1.0) * 255.0))); }
uint packSnorm4x8(vec4 v) { return _from_bytes(ivec4(roundEven(clamp(v, -1.0, 1.0) * 127.0))); }
vec4 unpackUnorm4x8(uint bits) { return vec4(uvec4(bits) << uvec4(24, 16, 8, 0) >> 24) / 255.0; }
vec4 unpackSnorm4x8(uint bits) { return max(vec4(ivec4(bits) << ivec4(24, 16, 8, 0) >> 24) / 127.0, -1.0); }
