// Shows what a driver makes of pow() of a negative number. Each column has its own exponent.
// Red says that the result is NaN. Green is the result divided by that for the positive number, from -1 to 1.

#ifdef VERTEX_SHADER
#include "whole_target.glsl"
#else
uniform float base;  // a uniform, so that the compiler cannot work the result out
out vec4 color;

#define SHOW(COLUMN, EXPONENT) if (column == COLUMN) { power = pow(base, EXPONENT); size = pow(-base, EXPONENT); }
#define SHOW_FOUR(N) SHOW(N, float(N)) SHOW(N + 1, float(N + 1)) SHOW(N + 2, float(N + 2)) SHOW(N + 3, float(N + 3))

void main() {
    int column = int(gl_FragCoord.x);
    float power = 0.0, size = 1.0;
    SHOW_FOUR(0) SHOW_FOUR(4) SHOW_FOUR(8) SHOW_FOUR(12) SHOW(16, 16.0)
    SHOW(17, floor(-3.0 * base))  // an odd exponent that is no constant
    color = isnan(power) ? vec4(1.0, 0.5, 0.0, 1.0) : vec4(0.0, 0.5 + 0.5 * power / size, 0.0, 1.0);
}
#endif
