"""Draws each feature of OpenGL 1 that is named in its arguments, in a tile of its own."""

import ctypes
import sys

import glfw
import numpy as np
from OpenGL import GL
from OpenGL.GL.shaders import compileProgram, compileShader

TILE, COLUMNS, ROWS = 64, 8, 5
FEATURES = {}
CORNERS = np.array([(-0.8, -0.7, 0.3), (0.8, -0.8, -0.4), (0.7, 0.8, -0.2), (-0.7, 0.7, 0.5)], "f4")
COLORS = np.array([(1, 0, 0, 1), (0, 1, 0, 0.2), (0, 0, 1, 0.6), (1, 1, 0, 0.9)], "f4")
NORMALS = np.array([(-0.6, 0, 0.8), (0.6, 0, 0.8), (0, 0.6, 0.8), (0, -0.6, 0.8)], "f4")
UVS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], "f4")
TEXELS = np.random.default_rng(1).integers(40, 256, (4, 4, 4), np.uint8)


def feature(function):
    FEATURES[function.__name__] = function
    return function


def enable(*capabilities):
    for each in capabilities:
        GL.glEnable(each)


def shape(topology=GL.GL_TRIANGLE_FAN, order=(0, 1, 2, 3), before=lambda _corner: None):
    GL.glBegin(topology)
    for corner in order:
        before(corner)
        GL.glColor4fv(COLORS[corner])
        GL.glNormal3fv(NORMALS[corner])
        GL.glTexCoord2fv(UVS[corner])
        GL.glMultiTexCoord2fv(GL.GL_TEXTURE1, UVS[3 - corner])
        GL.glVertex3fv(CORNERS[corner])
    GL.glEnd()


def texture(mode=GL.GL_MODULATE, order=GL.GL_RGBA):
    GL.glBindTexture(GL.GL_TEXTURE_2D, GL.glGenTextures(1))
    GL.glTexImage2D(GL.GL_TEXTURE_2D, 0, order, 4, 4, 0, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, TEXELS)
    GL.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, GL.GL_LINEAR)
    GL.glTexEnvi(GL.GL_TEXTURE_ENV, GL.GL_TEXTURE_ENV_MODE, mode)
    GL.glTexEnvfv(GL.GL_TEXTURE_ENV, GL.GL_TEXTURE_ENV_COLOR, (0.2, 0.9, 0.4, 1))
    enable(GL.GL_TEXTURE_2D)


def light():
    enable(GL.GL_LIGHTING, GL.GL_LIGHT0)
    GL.glLightfv(GL.GL_LIGHT0, GL.GL_POSITION, (0.5, 0.2, 2, 1))
    GL.glMaterialfv(GL.GL_FRONT, GL.GL_DIFFUSE, (0.9, 0.4, 0.2, 1))
    GL.glMaterialfv(GL.GL_FRONT, GL.GL_SPECULAR, (0.2, 0.5, 0.9, 1))
    GL.glMaterialf(GL.GL_FRONT, GL.GL_SHININESS, 6)


def arrays():
    GL.glEnableClientState(GL.GL_VERTEX_ARRAY)
    GL.glEnableClientState(GL.GL_COLOR_ARRAY)
    GL.glVertexPointer(3, GL.GL_FLOAT, 0, CORNERS)
    GL.glColorPointer(4, GL.GL_FLOAT, 0, COLORS)


FEATURES["quads"] = lambda: shape(GL.GL_QUADS)
FEATURES["quad_strip"] = lambda: shape(GL.GL_QUAD_STRIP, (0, 1, 3, 2))
FEATURES["polygon"] = lambda: shape(GL.GL_POLYGON)
FEATURES["line_loop"] = lambda: shape(GL.GL_LINE_LOOP)


@feature
def flat():
    GL.glShadeModel(GL.GL_FLAT)
    shape(GL.GL_POLYGON)


@feature
def client_arrays():
    arrays()
    GL.glDrawElements(GL.GL_POLYGON, 4, GL.GL_UNSIGNED_BYTE, bytes([1, 2, 3, 0]))


@feature
def display_lists():
    first = GL.glGenLists(2)
    GL.glNewList(first, GL.GL_COMPILE)
    GL.glScalef(0.6, 0.6, 1)
    arrays()
    GL.glDrawArrays(GL.GL_TRIANGLE_FAN, 0, 4)
    GL.glEndList()
    GL.glNewList(first + 1, GL.GL_COMPILE_AND_EXECUTE)
    shape()
    GL.glRotatef(30, 0, 0, 1)
    GL.glCallList(first)
    GL.glEndList()


@feature
def stacks():
    GL.glPushMatrix()
    GL.glPushAttrib(GL.GL_ENABLE_BIT)
    light()
    GL.glRotatef(40, 0, 0, 1)
    shape()
    GL.glPopAttrib()
    GL.glPopMatrix()
    GL.glRectf(-0.3, -0.3, 0.3, 0.3)


@feature
def lights():
    light()
    enable(GL.GL_LIGHT1)
    GL.glLightModeli(GL.GL_LIGHT_MODEL_LOCAL_VIEWER, 1)
    GL.glLightfv(GL.GL_LIGHT1, GL.GL_DIFFUSE, (0, 1, 1, 1))
    GL.glLightfv(GL.GL_LIGHT1, GL.GL_POSITION, (-0.5, 0.5, 2, 1))
    GL.glLightf(GL.GL_LIGHT1, GL.GL_SPOT_CUTOFF, 35)
    GL.glLightf(GL.GL_LIGHT1, GL.GL_SPOT_EXPONENT, 3)
    GL.glLightf(GL.GL_LIGHT1, GL.GL_QUADRATIC_ATTENUATION, 0.2)
    shape()


@feature
def color_material():
    light()
    enable(GL.GL_COLOR_MATERIAL, GL.GL_NORMALIZE)
    GL.glScalef(1, 0.5, 0.5)
    shape()


@feature
def materials_at_vertices():
    light()
    shape(before=lambda corner: GL.glMaterialfv(GL.GL_FRONT, GL.GL_EMISSION, COLORS[corner] / 2))


@feature
def two_sided():
    light()
    GL.glLightModeli(GL.GL_LIGHT_MODEL_TWO_SIDE, 1)
    GL.glMaterialfv(GL.GL_BACK, GL.GL_EMISSION, (0, 0.5, 0, 1))
    shape(GL.GL_TRIANGLES, (0, 1, 2, 0, 3, 2))


def fog(mode):
    enable(GL.GL_FOG)
    GL.glFogi(GL.GL_FOG_MODE, mode)
    GL.glFogfv(GL.GL_FOG_COLOR, (0.7, 0.7, 0.9, 1))
    GL.glTranslatef(0, 0, -0.5)
    shape()


FEATURES["linear_fog"] = lambda: fog(GL.GL_LINEAR)
FEATURES["exponential_fog"] = lambda: fog(GL.GL_EXP)
FEATURES["squared_fog"] = lambda: fog(GL.GL_EXP2)


@feature
def alpha_test():
    enable(GL.GL_ALPHA_TEST)
    GL.glAlphaFunc(GL.GL_GREATER, 0.6)
    shape()


@feature
def clip_planes():
    enable(GL.GL_CLIP_PLANE2)
    GL.glClipPlane(GL.GL_CLIP_PLANE2, (1, 0.7, 0, 0.23))
    shape()


def textured(*settings):
    texture(*settings)
    shape()


FEATURES["modulate"] = textured
FEATURES["decal"] = lambda: textured(GL.GL_DECAL)
FEATURES["blend"] = lambda: textured(GL.GL_BLEND, GL.GL_LUMINANCE)
FEATURES["add"] = lambda: textured(GL.GL_ADD, GL.GL_INTENSITY)


@feature
def two_units():
    texture(GL.GL_REPLACE)
    GL.glActiveTexture(GL.GL_TEXTURE1)
    texture(GL.GL_COMBINE)
    GL.glTexEnvi(GL.GL_TEXTURE_ENV, GL.GL_COMBINE_RGB, GL.GL_ADD_SIGNED)
    shape()
    GL.glActiveTexture(GL.GL_TEXTURE0)


def generated(mode):
    texture()
    enable(GL.GL_TEXTURE_GEN_S, GL.GL_TEXTURE_GEN_T)
    GL.glTexGeni(GL.GL_S, GL.GL_TEXTURE_GEN_MODE, mode)
    GL.glTexGeni(GL.GL_T, GL.GL_TEXTURE_GEN_MODE, mode)
    GL.glRotatef(20, 0, 1, 0)
    shape()


FEATURES["sphere_map"] = lambda: generated(GL.GL_SPHERE_MAP)
FEATURES["eye_linear"] = lambda: generated(GL.GL_EYE_LINEAR)
FEATURES["object_linear"] = lambda: generated(GL.GL_OBJECT_LINEAR)


@feature
def texture_matrix():
    GL.glMatrixMode(GL.GL_TEXTURE)
    GL.glRotatef(30, 0, 0, 1)
    textured()
    GL.glLoadIdentity()


@feature
def polygon_stipple():
    enable(GL.GL_POLYGON_STIPPLE)
    GL.glPolygonStipple(bytes(range(1, 256, 2)))
    shape()


@feature
def line_stipple():
    enable(GL.GL_LINE_STIPPLE)
    GL.glLineStipple(2, 0x0F3F)
    GL.glBegin(GL.GL_LINE_STRIP)
    for x, y in ((8.5, 8.5), (50.5, 8.5), (50.5, 55.5)):
        GL.glVertex2f(2 * x / TILE - 1, 2 * y / TILE - 1)
    GL.glEnd()


@feature
def smooth_lines():
    enable(GL.GL_LINE_SMOOTH, GL.GL_BLEND)
    GL.glBlendFunc(GL.GL_SRC_ALPHA, GL.GL_ONE_MINUS_SRC_ALPHA)
    GL.glLineWidth(2.5)
    shape(GL.GL_LINE_LOOP)


@feature
def edge_flags():
    GL.glPolygonMode(GL.GL_FRONT_AND_BACK, GL.GL_LINE)
    shape(GL.GL_QUADS, before=lambda corner: GL.glEdgeFlag(corner != 1))


@feature
def outlines_of_back_faces():
    GL.glPolygonMode(GL.GL_BACK, GL.GL_LINE)
    shape(GL.GL_QUADS, (3, 2, 1, 0))


@feature
def evaluators():
    light()
    enable(GL.GL_MAP2_VERTEX_3, GL.GL_AUTO_NORMAL)
    GL.glMap2f(GL.GL_MAP2_VERTEX_3, 0, 1, 0, 1, CORNERS[[0, 3, 1, 2]].reshape(2, 2, 3))
    GL.glMapGrid2f(5, 0, 1, 4, 0, 1)
    GL.glEvalMesh2(GL.GL_FILL, 0, 5, 0, 4)


@feature
def bitmaps():
    GL.glRasterPos2f(-0.51, -0.51)
    GL.glBitmap(16, 16, 1, 2, 18, 0, bytes(range(3, 195, 3)))
    GL.glBitmap(8, 8, 0, 0, 0, 0, bytes(range(99, 131)))


@feature
def draw_pixels():
    GL.glRasterPos2f(-0.5, -0.5)
    GL.glPixelZoom(6, 8)
    GL.glDrawPixels(4, 4, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, TEXELS.ctypes.data_as(ctypes.c_void_p))


OLD_VERTEX = """void main() {
    float facing = dot(gl_NormalMatrix * gl_Normal, normalize(gl_LightSource[0].position.xyz));
    gl_FrontColor = gl_FrontMaterial.diffuse * facing + gl_Color / 4.0;
    gl_TexCoord[0] = gl_MultiTexCoord0;
    gl_Position = ftransform();
}"""
OLD_FRAGMENT = "void main() { gl_FragColor = gl_Color.bgra + gl_TexCoord[0] / 4.0 + gl_LightModel.ambient; }"


def shaded(*stages):
    light()
    GL.glRotatef(20, 0, 0, 1)
    GL.glUseProgram(compileProgram(*(compileShader(*each) for each in stages)))
    shape()
    GL.glUseProgram(0)


FEATURES["old_shaders"] = lambda: shaded((OLD_VERTEX, GL.GL_VERTEX_SHADER), (OLD_FRAGMENT, GL.GL_FRAGMENT_SHADER))
FEATURES["only_a_vertex_shader"] = lambda: shaded((OLD_VERTEX, GL.GL_VERTEX_SHADER))
FEATURES["only_a_fragment_shader"] = lambda: shaded((OLD_FRAGMENT, GL.GL_FRAGMENT_SHADER))


def main():
    glfw.init()
    window = glfw.create_window(COLUMNS * TILE, ROWS * TILE, "features", None, None)
    glfw.make_context_current(window)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT)
    for number, name in enumerate(sys.argv[1:]):
        GL.glViewport(number % COLUMNS * TILE, number // COLUMNS * TILE, TILE, TILE)
        GL.glLoadIdentity()
        GL.glPushAttrib(GL.GL_ALL_ATTRIB_BITS)
        GL.glPushClientAttrib(GL.GL_CLIENT_ALL_ATTRIB_BITS)
        FEATURES[name]()
        GL.glPopClientAttrib()
        GL.glPopAttrib()
    glfw.swap_buffers(window)


if __name__ == "__main__":
    main()
