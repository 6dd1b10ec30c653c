"""What is drawn: plain data at the level of OpenGL, which either executor can turn into a picture.

A Frame is a list of Passes, and a Pass a list of Draws. A Draw is a Mesh with its matrix, the Surface that its shaders
read and the fixed State. Rules hold what the specification leaves to a driver.
"""

from .passes import Buffers, DepthFormat, Draw, Frame, Pass

__all__ = ["Buffers", "DepthFormat", "Draw", "Frame", "Pass"]
