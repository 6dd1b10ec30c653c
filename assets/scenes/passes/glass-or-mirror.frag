#version 330 core
// Looks up the cube map along the reflected ray and along the refracted ray.
uniform samplerCube skybox;
uniform vec3 cameraPos;
uniform float clearness = 0.0;  // 0..1
uniform float refraction = 1.5;  // 1..2.5
in vec3 FragPos, Normal;
out vec4 color;

void main() {
    vec3 ray = normalize(FragPos - cameraPos), normal = normalize(Normal);
    vec3 mirrored = texture(skybox, reflect(ray, normal)).rgb;
    vec3 bent = texture(skybox, refract(ray, normal, 1.0 / refraction)).rgb;

    // Even glass mirrors where it is seen at a slant. This is Schlick's formula for that share.
    float slant = clamp(1.0 + dot(ray, normal), 0.0, 1.0);
    float fresnel = 0.04 + 0.96 * pow(slant, 5.0);
    color = vec4(0.9 * mix(mirrored, bent, clearness * (1.0 - fresnel)), 1.0);
}
