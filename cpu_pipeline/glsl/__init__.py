"""A compiler for users' GLSL.

    text -> preprocess -> parse -> check and lower -> a small masked IR -+-> LLVM, for frames
                                                                         +-> NumPy, for traces and constants

`text` and `parsing` make the syntax tree, `lowering` turns it into the IR of `ir.py`, `linking` joins the stages into a
Program, and `backends` run it. The built-in functions are written in GLSL, in `library`.
"""
