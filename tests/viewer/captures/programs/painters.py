"""One small picture, drawn through each library: a textured triangle that cuts through a plain one, and moves.

These programs also run in a Python 3.9 with no NumPy.
"""

import ctypes
from array import array

SIZE = WIDTH, HEIGHT = 160, 120
BACKGROUND = 0.0, 0.2, 0.4, 1.0
VERTEX_SHADER = """#version 330
layout(location = 0) in vec3 position;
uniform float shift;
out vec2 uv;
void main() {
    uv = position.xy;
    gl_Position = vec4(position.x + shift, position.yz, 1.0);
}
"""
FRAGMENT_SHADER = """#version 330
uniform sampler2D pattern;
uniform vec4 tint;
in vec2 uv;
out vec4 color;
void main() {
    color = mix(texture(pattern, uv), vec4(tint.rgb, 1.0), tint.a);
}
"""
CORNERS = array("f", [-0.8, -0.7, -0.5, 0.6, -0.6, 0.5, -0.1, 0.8, 0, -0.7, 0.4, 0, 0.1, -0.9, 0, 0.7, 0.5, 0])
TEXELS = bytes([255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 255, 255, 255, 255])
TINTS = (0, 0, 0, 0), (1, 0.6, 0, 1)  # of the two triangles
SHIFT = 0.0625  # in each frame


class Moderngl:
    def __init__(self, context=None):
        import moderngl

        self.context = context or moderngl.create_context()
        self.program = self.context.program(vertex_shader=VERTEX_SHADER, fragment_shader=FRAGMENT_SHADER)
        self.triangles = self.context.vertex_array(self.program, self.context.buffer(CORNERS), "position")
        self.texture = self.context.texture((2, 2), 4, TEXELS)
        self.context.enable(moderngl.DEPTH_TEST)

    def draw(self, frame):
        self.context.clear(*BACKGROUND)
        self.texture.use()
        self.program["shift"] = SHIFT * frame
        for index, tint in enumerate(TINTS):
            self.program["tint"] = tint
            self.triangles.render(vertices=3, first=3 * index)

    def pixels(self):
        return self.context.fbo.read(components=4)


class PyOpenGL:
    def __init__(self):
        from OpenGL import GL
        from OpenGL.GL import shaders

        self.gl = GL
        GL.glBindVertexArray(GL.glGenVertexArrays(1))
        self.program = shaders.compileProgram(
            shaders.compileShader(VERTEX_SHADER, GL.GL_VERTEX_SHADER),
            shaders.compileShader(FRAGMENT_SHADER, GL.GL_FRAGMENT_SHADER),
        )
        GL.glBindBuffer(GL.GL_ARRAY_BUFFER, GL.glGenBuffers(1))
        GL.glBufferData(GL.GL_ARRAY_BUFFER, 4 * len(CORNERS), CORNERS.tobytes(), GL.GL_STATIC_DRAW)
        GL.glVertexAttribPointer(0, 3, GL.GL_FLOAT, False, 0, None)
        GL.glEnableVertexAttribArray(0)
        self.texture = GL.glGenTextures(1)
        GL.glBindTexture(GL.GL_TEXTURE_2D, self.texture)
        GL.glTexImage2D(GL.GL_TEXTURE_2D, 0, GL.GL_RGBA8, 2, 2, 0, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, TEXELS)
        GL.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, GL.GL_LINEAR)

    def draw(self, frame):
        gl = self.gl
        gl.glClearColor(*BACKGROUND)
        gl.glClear(gl.GL_COLOR_BUFFER_BIT | gl.GL_DEPTH_BUFFER_BIT)
        gl.glEnable(gl.GL_DEPTH_TEST)
        gl.glUseProgram(self.program)
        gl.glBindTexture(gl.GL_TEXTURE_2D, self.texture)
        gl.glUniform1f(gl.glGetUniformLocation(self.program, "shift"), SHIFT * frame)
        for index, tint in enumerate(TINTS):
            gl.glUniform4f(gl.glGetUniformLocation(self.program, "tint"), *tint)
            gl.glDrawArrays(gl.GL_TRIANGLES, 3 * index, 3)

    def pixels(self):
        return bytes(self.gl.glReadPixels(0, 0, *SIZE, self.gl.GL_RGBA, self.gl.GL_UNSIGNED_BYTE))


class Pyglet:
    def __init__(self):
        import pyglet
        from pyglet.graphics.shader import Shader, ShaderProgram

        gl = self.gl = pyglet.gl
        self.program = ShaderProgram(Shader(VERTEX_SHADER, "vertex"), Shader(FRAGMENT_SHADER, "fragment"))
        self.triangles = [
            self.program.vertex_list(3, gl.GL_TRIANGLES, position=("f", CORNERS[start : start + 9])) for start in (0, 9)
        ]
        self.texture = pyglet.image.ImageData(2, 2, "RGBA", TEXELS).get_texture()
        gl.glEnable(gl.GL_DEPTH_TEST)

    def draw(self, frame):
        gl = self.gl
        gl.glClearColor(*BACKGROUND)
        gl.glClear(gl.GL_COLOR_BUFFER_BIT | gl.GL_DEPTH_BUFFER_BIT)
        self.texture.bind()
        self.program.use()
        self.program["shift"] = SHIFT * frame
        for triangle, tint in zip(self.triangles, TINTS):  # noqa: B905
            self.program["tint"] = tint
            triangle.draw(gl.GL_TRIANGLES)

    def pixels(self):
        pixels = (ctypes.c_ubyte * (4 * WIDTH * HEIGHT))()
        self.gl.glReadPixels(0, 0, *SIZE, self.gl.GL_RGBA, self.gl.GL_UNSIGNED_BYTE, pixels)
        return bytes(pixels)
