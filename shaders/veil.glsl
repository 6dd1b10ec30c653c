// Covers the target with black that is half clear, to try the blender.

#ifdef VERTEX_SHADER
#include "whole_target.glsl"
#else
out vec4 color;

void main() {
    color = vec4(0.0, 0.0, 0.0, 0.5);
}
#endif
