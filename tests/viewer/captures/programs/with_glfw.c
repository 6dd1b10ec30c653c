/* Draws a red, a green and a blue stripe for ever, from a mapped buffer, with objects of a shared context.
   The frame's number is the red of the background. With an argument, it uses EGL and OpenGL ES. */
#define GL_GLEXT_PROTOTYPES
#include <GLFW/glfw3.h>
#include <string.h>

static const char *vertex =
    "attribute vec2 corner; uniform float shift;"
    "void main() { gl_Position = vec4(corner.x + shift, corner.y, 0.0, 1.0); }";
static const char *fragment =
    "\n#ifdef GL_ES\nprecision mediump float;\n#endif\n"
    "uniform vec4 colors[2]; void main() { gl_FragColor = colors[0] + colors[1]; }";
static const float corners[] = {-1, -1, -0.5, -1, -1, 1, -0.5, 1};

static void attach(GLuint program, GLenum stage, const char *text) {
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &text, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
}

int main(int count, char **arguments) {
    glfwInit();
    if (count > 1) {
        glfwWindowHint(GLFW_CONTEXT_CREATION_API, GLFW_EGL_CONTEXT_API);
        glfwWindowHint(GLFW_CLIENT_API, GLFW_OPENGL_ES_API);
        glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
    }
    GLFWwindow *loader = glfwCreateWindow(16, 16, "loader", NULL, NULL);
    GLFWwindow *window = glfwCreateWindow(160, 120, "stripes", NULL, loader);

    glfwMakeContextCurrent(loader);
    GLuint buffer, program = glCreateProgram();
    attach(program, GL_VERTEX_SHADER, vertex);
    attach(program, GL_FRAGMENT_SHADER, fragment);
    glLinkProgram(program);
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferData(GL_ARRAY_BUFFER, 8 + sizeof corners, NULL, GL_STATIC_DRAW);
    memcpy(glMapBufferRange(GL_ARRAY_BUFFER, 8, sizeof corners, GL_MAP_WRITE_BIT), corners, sizeof corners);
    glUnmapBuffer(GL_ARRAY_BUFFER);
    glFinish();

    glfwMakeContextCurrent(window);
    GLint corner = glGetAttribLocation(program, "corner");
    glUseProgram(program);
    glEnableVertexAttribArray(corner);
    for (int frame = 1;; frame++) {
        glClearColor(frame / 255.0, 0, 0, 1);
        glClear(GL_COLOR_BUFFER_BIT);
        for (int stripe = 0; stripe < 3; stripe++) {
            int is_from_memory = stripe == 2;
            glBindBuffer(GL_ARRAY_BUFFER, is_from_memory ? 0 : buffer);
            glVertexAttribPointer(corner, 2, GL_FLOAT, GL_FALSE, 0, is_from_memory ? corners : (void *)8);
            glUniform1f(glGetUniformLocation(program, "shift"), stripe / 2.0);
            glUniform4f(glGetUniformLocation(program, "colors") + 1, stripe == 0, stripe == 1, stripe == 2, 1);
            glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
        }
        glfwSwapBuffers(window);
        glfwPollEvents();
    }
}
