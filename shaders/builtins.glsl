// What GLSL lacks, and safe forms of what it has.

const float PI = 3.14159265358979;
const float TINY = 1e-30;  // keeps a zero vector or a zero base from becoming NaN

#define saturate(x) clamp(x, 0.0, 1.0)

vec3 unit(vec3 v) {
    return v * inversesqrt(max(dot(v, v), TINY));
}

float power(float base, float exponent) {
    return pow(max(base, TINY), exponent);
}
