"""Texture mapping in 2D: from each texel to a pixel, or from each pixel to a texel."""
