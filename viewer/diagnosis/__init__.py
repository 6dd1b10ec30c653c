"""Finds the mistakes in a captured frame, and proves each by drawing the frame again with one thing repaired.

`search` is the way in. Each file in `checks` suspects one family of mistakes.
"""
