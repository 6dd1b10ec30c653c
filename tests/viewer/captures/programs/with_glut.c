/* Draws a lit teapot, a textured floor and a pyramid. An argument plants a mistake. */
#include <GL/glut.h>
#include <string.h>

static const char *mistake = "";
static const GLubyte texels[] = {255, 255, 255, 255, 40, 40, 200, 255, 40, 40, 200, 255, 255, 255, 255, 255};

static int is(const char *name) { return strcmp(mistake, name) == 0; }

static void pyramid(void) {
    static const float base[][2] = {{-1, 0}, {0, 1}, {1, 0}, {0, -1}, {-1, 0}};
    glBegin(GL_TRIANGLES);
    for (int side = 0; side < 4; side++) {
        const float *from = base[side], *to = base[side + 1];
        if (!is("normals")) glNormal3f(0.577 * (from[0] + to[0]), 0.577, 0.577 * (from[1] + to[1]));
        glVertex3f(from[0], 0, from[1]);
        glVertex3f(to[0], 0, to[1]);
        glVertex3f(0, 1, 0);
    }
    glEnd();
}

static void display(void) {
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glLoadIdentity();
    gluLookAt(0, 2, 5, 0, 0, 0, 0, 1, 0);

    glDisable(GL_LIGHTING);
    if (!is("texturing")) glEnable(GL_TEXTURE_2D);
    glColor3f(1, 1, 1);
    glBegin(GL_QUADS);
    for (int corner = 0; corner < 4; corner++) {
        int right = corner / 2, near = corner == 1 || corner == 2;
        glTexCoord2f(2 * right, 2 * near);
        glVertex3f(4 * right - 2, -0.6, 4 * near - 2);
    }
    glEnd();
    glDisable(GL_TEXTURE_2D);

    glEnable(GL_LIGHTING);
    glPushMatrix();
    glTranslatef(-1, -0.5, 0);
    glScalef(1.5, 1.5, 1.5);
    glColor3f(0.9, 0.6, 0.1);
    pyramid();
    if (!is("pop")) glPopMatrix();
    glTranslatef(1, 0, 1);
    if (!is("normals")) glutSolidTeapot(0.5);

    if (is("single")) glFlush();
    else if (!is("flush") && !is("swap")) glutSwapBuffers();
    if (!is("single") && !is("flush")) glutPostRedisplay();
}

int main(int count, char **arguments) {
    glutInit(&count, arguments);
    if (count > 1) mistake = arguments[1];
    glutInitDisplayMode((is("single") || is("flush") ? GLUT_SINGLE : GLUT_DOUBLE) | GLUT_DEPTH);
    glutInitWindowSize(160, 120);
    glutCreateWindow("teapot");
    glEnable(GL_DEPTH_TEST);
    if (!is("light")) glEnable(GL_LIGHT0);
    if (!is("material")) glEnable(GL_COLOR_MATERIAL);
    if (!is("normalize")) glEnable(GL_NORMALIZE);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    if (!is("levels")) glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glMatrixMode(GL_PROJECTION);
    gluPerspective(50, 4.0 / 3, 1, 20);
    if (!is("mode")) glMatrixMode(GL_MODELVIEW);
    glutDisplayFunc(display);
    glutMainLoop();
}
