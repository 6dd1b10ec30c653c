// Powers and logarithms. Each splits off a float's exponent, and takes a short series for the rest.

float sqrt(float x) { return __sqrt(x); }
float inversesqrt(float x) { return 1.0 / __sqrt(x); }

// The Taylor series of e^r, good to 2e-7. What is too small for a normal float becomes zero.
float exp2(float x) {
    float within = x < -127.0 ? -127.0 : x > 128.0 ? 128.0 : x;
    float whole = __rint(within);
    float r = (within - whole) * 0.69314718;
    float tail = __fma(__fma(__fma(r, 1.0 / 720.0, 1.0 / 120.0), r, 1.0 / 24.0), r, 1.0 / 6.0);
    float series = __fma(__fma(__fma(tail, r, 0.5), r, 1.0), r, 1.0);
    // Adding this constant leaves the whole number in the float's lowest bits.
    return series * __bits_float(__float_bits(whole + 12583039.0) << 23);
}

// The series of 2 atanh((m - 1) / (m + 1)), for a mantissa m near 1.
float log2(float x) {
    int exponent = (__float_bits(x) - 0x3F3504F3) >> 23;  // the bits of 1 / sqrt(2)
    float mantissa = __bits_float(__float_bits(x) - (exponent << 23));
    float r = (mantissa - 1.0) / (mantissa + 1.0), square = r * r;
    float tail = __fma(__fma(square, 1.0 / 9.0, 1.0 / 7.0), square, 0.2);
    float series = __fma(__fma(tail, square, 1.0 / 3.0), square, 1.0);
    float infinity = __bits_float(0x7F800000);
    float otherwise = x == 0.0 ? -infinity : x == infinity ? x : __bits_float(0x7FC00000);
    return x > 0.0 && x < infinity ? __fma(series * r, 2.88539008, float(exponent)) : otherwise;
}

float exp(float x) { return exp2(x * 1.44269504); }
float log(float x) { return log2(x) * 0.69314718; }

float _power_of_size(float x, float y) { return x == 0.0 && y == 0.0 ? 0.0 : exp2(log2(__abs(x)) * y); }

// GLSL leaves the power of a negative number undefined. The rule is one of NegativePower, in commands/rules.py.
float _power_of_negative(float size, float y, int rule) {
    float nan = __bits_float(0x7FC00000);
    float signed = y != __floor(y) ? nan : fract(0.5 * y) == 0.0 ? size : -size;
    return rule == 0 ? nan : rule == 1 ? 0.0 : rule == 2 ? size : signed;
}

float pow(float x, float y) {
    float power = _power_of_size(x, y);
    if (x < 0.0) power = _power_of_negative(power, y, __negative_power());
    return power;
}

// A driver's compiler turns some whole, constant powers into products.
float _pow_by_constant(float x, float y) {
    float power = _power_of_size(x, y);
    if (x < 0.0) {
        bool is_multiplied = y == float(int(y) & 31) && (__multiplied_powers() >> int(y) & 1) == 1;
        power = _power_of_negative(power, y, is_multiplied ? 3 : __negative_power());
    }
    return power;
}

float sinh(float x) { return 0.5 * (exp(x) - exp(-x)); }
float cosh(float x) { return 0.5 * (exp(x) + exp(-x)); }

float tanh(float x) {
    float grown = exp(2.0 * clamp(x, -10.0, 10.0));
    return (grown - 1.0) / (grown + 1.0);
}

float asinh(float x) { return sign(x) * log(__abs(x) + __sqrt(x * x + 1.0)); }
float acosh(float x) { return log(x + __sqrt(x * x - 1.0)); }
float atanh(float x) { return 0.5 * log((1.0 + x) / (1.0 - x)); }
