// Red says that the driver has cut a long loop short. Green says that it has lost track of deeply nested branches.

#ifdef VERTEX_SHADER
#include "whole_target.glsl"
#else
uniform float steps;  // a uniform, so that the compiler cannot work the results out
out vec4 color;

// The loop in the middle keeps the compiler from turning these branches into arithmetic.
#define ONE if (left > 0.0) { left -= 1.0;
#define TEN ONE ONE ONE ONE ONE ONE ONE ONE ONE ONE
#define END_TEN }}}}}}}}}}

void main() {
    float left = steps / 1000.0 + 20.0;
    TEN TEN TEN TEN TEN TEN TEN TEN TEN TEN
    while (left > steps) left *= 0.5;
    END_TEN END_TEN END_TEN END_TEN END_TEN END_TEN END_TEN END_TEN END_TEN END_TEN

    float taken = 0.0;
    while (taken < steps) taken += 1.0;
    color = vec4(taken != steps, left != 0.0, 0.0, 1.0);
}
#endif
