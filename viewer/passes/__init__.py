"""From a Scene to a Frame. Every technique is written once, here, as draws that both executors run."""

from .plan import plan

__all__ = ["plan"]
