"""The observer's view: the camera, its frustum and what becomes of each primitive, seen from outside."""
