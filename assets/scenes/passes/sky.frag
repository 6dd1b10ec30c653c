#version 330 core
// Shows the cube map in the direction in which each pixel looks.
uniform samplerCube skybox;
uniform mat4 rt_inverse_view, rt_inverse_projection;
in vec2 uv;
out vec4 color;

void main() {
    vec4 on_near_plane = rt_inverse_projection * vec4(2.0 * uv - 1.0, -1.0, 1.0);
    color = texture(skybox, mat3(rt_inverse_view) * on_near_plane.xyz);  // turned, but not moved: the sky is far away
}
