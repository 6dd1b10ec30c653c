"""The window.

Three actors keep it from ever waiting. The main thread draws the interface (`window`, `widgets`). A thread draws
OpenGL's picture and hands it to a second process, which draws the CPU's and compares the two (`workers`). `state` holds
what the user has chosen, and the results that have come back.
"""
