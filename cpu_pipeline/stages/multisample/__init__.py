"""Multisampling: coverage, depth and stencil for each sample, one shading for each pixel, and then a resolve.

These files take the place of `tiles.py` and of the end of `fragments.py`. Read those first.
"""
