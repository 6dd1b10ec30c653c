"""The window.

Three processes keep it from ever waiting. This one draws the interface (`window`, `widgets`). A second draws OpenGL's
picture, and a third draws the CPU's and compares the two (`workers`). `state` holds what the user has chosen, and the
results that have come back.
"""
