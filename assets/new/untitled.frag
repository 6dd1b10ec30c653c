// This function runs once for each pixel. Change a number, and both pictures follow as you type.
void mainImage(out vec4 color, in vec2 pixel) {
    vec2 place = pixel / iResolution.xy;  // from 0 to 1, across and upwards
    float pulse = 0.5 + 0.5 * sin(iTime);  // Space lets the time run
    color = vec4(place.x, place.y, pulse, 1.0);
}
