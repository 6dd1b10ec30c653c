// The common functions. See lowering/library.py for what is not GLSL here.

float abs(float x) { return __abs(x); }
int abs(int x) { return x < 0 ? -x : x; }
float sign(float x) { return x > 0.0 ? 1.0 : x < 0.0 ? -1.0 : 0.0; }
int sign(int x) { return x > 0 ? 1 : x < 0 ? -1 : 0; }
float floor(float x) { return __floor(x); }
float ceil(float x) { return -__floor(-x); }
float trunc(float x) { return x < 0.0 ? -__floor(-x) : __floor(x); }
float round(float x) { return __rint(x); }
float roundEven(float x) { return __rint(x); }
float fract(float x) { return x - __floor(x); }
float mod(float x, float y) { return x - y * __floor(x / y); }

float modf(float x, out float whole) {
    whole = trunc(x);
    return x - whole;
}

// Given one NaN, these give the other argument, as nearly every graphics card does.
float min(float x, float y) { return y != y ? x : x < y ? x : y; }
float max(float x, float y) { return y != y ? x : x > y ? x : y; }
int min(int x, int y) { return x < y ? x : y; }
int max(int x, int y) { return x > y ? x : y; }
uint min(uint x, uint y) { return x < y ? x : y; }
uint max(uint x, uint y) { return x > y ? x : y; }
float clamp(float x, float low, float high) { return min(max(x, low), high); }
int clamp(int x, int low, int high) { return min(max(x, low), high); }
uint clamp(uint x, uint low, uint high) { return min(max(x, low), high); }

float mix(float x, float y, float share) { return x * (1.0 - share) + y * share; }
float mix(float x, float y, bool second) { return second ? y : x; }
int mix(int x, int y, bool second) { return second ? y : x; }
uint mix(uint x, uint y, bool second) { return second ? y : x; }
bool mix(bool x, bool y, bool second) { return second ? y : x; }
float fma(float a, float b, float c) { return __fma(a, b, c); }
float step(float edge, float x) { return x >= edge ? 1.0 : 0.0; }

float smoothstep(float edge0, float edge1, float x) {
    float t = clamp((x - edge0) / (edge1 - edge0), 0.0, 1.0);
    return t * (t * (3.0 - 2.0 * t));
}

bool isnan(float x) { return x != x; }
bool isinf(float x) { return __abs(x) == __bits_float(0x7F800000); }
int floatBitsToInt(float x) { return __float_bits(x); }
uint floatBitsToUint(float x) { return uint(__float_bits(x)); }
float intBitsToFloat(int bits) { return __bits_float(bits); }
float uintBitsToFloat(uint bits) { return __bits_float(bits); }

// Vectors are compared component by component.
bool lessThan(float x, float y) { return x < y; }
bool lessThan(int x, int y) { return x < y; }
bool lessThan(uint x, uint y) { return x < y; }
bool lessThanEqual(float x, float y) { return x <= y; }
bool lessThanEqual(int x, int y) { return x <= y; }
bool lessThanEqual(uint x, uint y) { return x <= y; }
bool greaterThan(float x, float y) { return x > y; }
bool greaterThan(int x, int y) { return x > y; }
bool greaterThan(uint x, uint y) { return x > y; }
bool greaterThanEqual(float x, float y) { return x >= y; }
bool greaterThanEqual(int x, int y) { return x >= y; }
bool greaterThanEqual(uint x, uint y) { return x >= y; }
bool equal(float x, float y) { return x == y; }
bool equal(int x, int y) { return x == y; }
bool equal(uint x, uint y) { return x == y; }
bool equal(bool x, bool y) { return x == y; }
bool notEqual(float x, float y) { return x != y; }
bool notEqual(int x, int y) { return x != y; }
bool notEqual(uint x, uint y) { return x != y; }
bool notEqual(bool x, bool y) { return x != y; }
bool not(bool x) { return !x; }
bool any(bvec2 v) { return v.x || v.y; }
bool any(bvec3 v) { return v.x || v.y || v.z; }
bool any(bvec4 v) { return v.x || v.y || v.z || v.w; }
bool all(bvec2 v) { return v.x && v.y; }
bool all(bvec3 v) { return v.x && v.y && v.z; }
bool all(bvec4 v) { return v.x && v.y && v.z && v.w; }

// A derivative is a difference within a 2x2 quad. A driver may take one row's or one column's for the whole quad.
float dFdx(float x) {
    float change = __right(x) - __left(x);
    return __quad_pixel() < 0 ? change : __quad_pixel() < 2 ? __lower(change) : __upper(change);
}

float dFdy(float x) {
    float change = __upper(x) - __lower(x);
    return __quad_pixel() < 0 ? change : (__quad_pixel() & 1) == 0 ? __left(change) : __right(change);
}

float fwidth(float x) { return __abs(dFdx(x)) + __abs(dFdy(x)); }

float dFdxFine(float x) { return __right(x) - __left(x); }
float dFdyFine(float x) { return __upper(x) - __lower(x); }
float fwidthFine(float x) { return __abs(dFdxFine(x)) + __abs(dFdyFine(x)); }
float dFdxCoarse(float x) { return dFdx(x); }
float dFdyCoarse(float x) { return dFdy(x); }
float fwidthCoarse(float x) { return fwidth(x); }

// GLSL has given these up, and lets them be zero.
float noise1(vecN x) { return 0.0; }
vec2 noise2(vecN x) { return vec2(0.0); }
vec3 noise3(vecN x) { return vec3(0.0); }
vec4 noise4(vecN x) { return vec4(0.0); }
