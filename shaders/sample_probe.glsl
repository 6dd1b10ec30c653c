// Draws plain colours, for measuring a driver's samples. Alpha is the x of the centroid within its pixel.

#ifdef VERTEX_SHADER
uniform float side;
in vec3 pixels;  // and a depth, from -1 to 1
in vec3 paint;
flat out vec3 color;
centroid out float x;

void main() {
    gl_Position = vec4(pixels.xy * 2.0 / side - 1.0, pixels.z, 1.0);
    color = paint;
    x = pixels.x;
}
#else
flat in vec3 color;
centroid in float x;
out vec4 result;

void main() {
    result = vec4(color, x - floor(gl_FragCoord.x));
}
#endif
