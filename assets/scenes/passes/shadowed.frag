#version 330 core
// A point is in shadow if the light sees something nearer in its direction.
uniform sampler2D shadowMap;
uniform mat4 lightSpaceMatrix;  // from the world to the light's clip space
uniform vec3 lightDir, objectColor;
uniform float bias = 0.002;  // 0..0.02
in vec3 FragPos, Normal;
out vec4 color;

void main() {
    vec4 clip = lightSpaceMatrix * vec4(FragPos, 1.0);
    vec3 in_map = 0.5 * clip.xyz / clip.w + 0.5;
    float nearest = texture(shadowMap, in_map.xy).r;

    // A surface that slants away from the light changes its depth within one texel. Without a bias it shadows itself.
    float facing = max(dot(normalize(Normal), -lightDir), 0.0);
    bool is_lit = in_map.z - bias / max(facing, 0.2) <= nearest;
    color = vec4(objectColor * (0.25 + (is_lit ? 0.75 * facing : 0.0)), 1.0);
}
