"""Changes a program's IR so that it tells what it does, or does what another driver might.

The changed program runs as machine code, over the whole picture. It is steered through the `board`.
"""
