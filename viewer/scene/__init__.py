"""What the user means: objects, lights, a camera and settings."""

from .loading import load
from .scene import Scene

__all__ = ["Scene", "load"]
