"""What both sound programs draw: two textured cubes on a floor, behind a pane of glass."""

import numpy as np

SIZE = WIDTH, HEIGHT = 160, 120
VERTEX = """#version 330
uniform mat4 projection, view, model;
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
out vec3 world_normal;
out vec2 uv;
void main() {
    world_normal = mat3(model) * normal;
    uv = 0.3 * (position.xy + position.z) + 0.5;
    gl_Position = projection * view * model * vec4(position, 1.0);
}"""
FRAGMENT = """#version 330
uniform sampler2D pattern, stripes;
uniform vec4 tint;
layout(std140) uniform Light { vec3 to_light; vec3 light_color; };
in vec3 world_normal;
in vec2 uv;
out vec4 color;
void main() {
    float diffuse = max(dot(normalize(world_normal), to_light), 0.0);
    vec3 paint = texture(pattern, uv).rgb * texture(stripes, uv).rgb;
    color = tint * vec4(paint * light_color * (0.6 + 0.6 * diffuse), 1.0);
}"""
LIGHT = [0.36, 0.8, 0.48, 0, 1, 0.9, 0.8, 0]
PATTERN = np.fromfunction(lambda y, x, channel: 255 - 90 * (x % 2) - 4 * y - 3 * channel, (6, 7, 3)).astype("u1")
STRIPES = np.array([[[255] * 4, [200] * 4], [[220] * 4, [240] * 4]], "u1")


def cube():
    """Give the positions and the normals of its 24 corners, and its indices."""
    rows = []
    for normal in (*np.eye(3), *-np.eye(3)):
        right = np.roll(normal, 1)
        up = np.cross(normal, right)
        rows += [[*(normal + x * right + y * up) / 2, *normal] for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    return np.array(rows), np.array([4 * face + corner for face in range(6) for corner in (0, 1, 2, 0, 2, 3)])


def perspective(angle, near=0.1, far=100.0):
    scale = 1 / np.tan(angle / 2)
    depth = [0, 0, (near + far) / (near - far), 2 * near * far / (near - far)]
    return np.array([[scale * HEIGHT / WIDTH, 0, 0, 0], [0, scale, 0, 0], depth, [0, 0, -1, 0]])


def placed(x, y, z, size=(1, 1, 1), turn=0.0):
    cos, sin = np.cos(turn), np.sin(turn)
    return np.array([[cos, 0, sin, x], [0, 1, 0, y], [-sin, 0, cos, z], [0, 0, 0, 1]]) @ np.diag([*size, 1])


def columns(matrix):
    return matrix.T.astype("f4").tobytes()


SOLIDS = [(placed(0.3, 0, 0.6, turn=0.6), (1, 0.6, 0.2, 1)), (placed(-0.4, 0.2, -0.9, turn=0.3), (0.3, 0.6, 1, 1))]
GLASS = [(placed(-0.5, -0.1, 1.7, size=(0.6, 0.6, 0.05)), (0.4, 1, 0.5, 0.5))]
