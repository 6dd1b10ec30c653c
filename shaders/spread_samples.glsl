// Lays the samples of each pixel side by side, in a plain texture.

#ifdef VERTEX_SHADER
#include "whole_target.glsl"
#else
uniform sampler2DMS image;
uniform int samples;
out vec4 color;

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy);
    color = texelFetch(image, ivec2(texel.x / samples, texel.y), texel.x % samples);
}
#endif
