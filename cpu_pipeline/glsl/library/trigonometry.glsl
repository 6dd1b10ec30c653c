// Angles. The coefficients of the sine, the cosine and the arctangent are those of Moshier's Cephes library.

float radians(float degrees) { return degrees * 0.017453292; }
float degrees(float radians) { return radians * 57.29578; }

// The sine of a positive angle and some quarter turns more.
// Whole quarter turns are taken off in three parts, each of which can be multiplied without rounding.
float _sine(float angle, int more) {
    int eighths = (int(angle * 1.27323954) + 1) & ~1;
    float taken = float(eighths);
    float rough = __fma(taken, -2.4187564849853515625e-4, __fma(taken, -0.78515625, angle));
    float r = __fma(taken, -3.77489497744594108e-8, rough);
    float square = r * r;
    float series = __fma(__fma(square, -1.9515295891e-4, 8.3321608736e-3), square, -1.6666654611e-1);
    float sine = __fma(series * square, r, r);
    float tail = __fma(__fma(square, 2.443315711809948e-5, -1.388731625493765e-3), square, 4.166664568298827e-2);
    float cosine = tail * square * square - 0.5 * square + 1.0;
    int turned = eighths + 2 * more;
    float size = (turned & 2) == 0 ? sine : cosine;
    // The series runs away, even to NaN, for an angle that is too large. Only one that is no number may give NaN.
    size = (size < 1.0 ? (size > -1.0 ? size : -1.0) : 1.0) + (angle - angle);
    return __bits_float(__float_bits(size) ^ (turned & 4) << 29);
}

float sin(float x) { return __bits_float(__float_bits(_sine(__abs(x), 0)) ^ __float_bits(x) & 1 << 31); }
float cos(float x) { return _sine(__abs(x), 1); }
float tan(float x) { return sin(x) / cos(x); }

// Symmetries bring the angle under 22.5 degrees.
float atan(float y, float x) {
    float smaller = __abs(y) > __abs(x) ? __abs(x) : __abs(y), larger = __abs(y) > __abs(x) ? __abs(y) : __abs(x);
    float ratio = larger == 0.0 ? 0.0 : smaller == larger ? 1.0 : smaller / larger;
    float r = ratio > 0.41421356 ? (ratio - 1.0) / (ratio + 1.0) : ratio, square = r * r;
    float tail = __fma(__fma(square, 8.05374449538e-2, -1.38776856032e-1), square, 1.99777106478e-1);
    float series = __fma(tail, square, -3.33329491539e-1);
    float angle = __fma(series * square, r, r) + (ratio > 0.41421356 ? 0.78539816 : 0.0);
    angle = __abs(y) > __abs(x) ? 1.57079633 - angle : angle;
    angle = x < 0.0 ? 3.14159265 - angle : angle;
    return y < 0.0 ? -angle : angle;
}

float atan(float slope) { return atan(slope, 1.0); }
float asin(float x) { return atan(x, __sqrt((1.0 - x) * (1.0 + x))); }
float acos(float x) { return atan(__sqrt((1.0 - x) * (1.0 + x)), x); }
