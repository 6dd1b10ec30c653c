"""The window.

Three actors keep it from ever waiting. The main thread draws the interface (`window`). A thread draws OpenGL's
picture (`gpu_thread`) and hands it to a second process (`worker`), which draws the CPU's and compares the two.
`session` holds the state between them.
"""
