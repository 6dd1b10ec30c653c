"""Finds the lines of a user's shader that account for a difference between two pictures.

A line is blamed only on evidence: with the result that a card could plausibly give there, the difference is gone.
"""

from .driver import blame_by_mending, blame_domains, blame_limits
from .evidence import Evidence
from .precision import blame_precision, blame_short_values
from .undefined import UndefinedResults


def blame_lines(evidence: Evidence) -> None:
    """The narrowest excuses come first, since a rounding in a noisy shader could excuse nearly anything."""
    evidence.deadline.check()
    undefined = UndefinedResults(evidence)
    steps = (
        lambda: blame_by_mending(evidence, undefined),
        undefined.blame,
        lambda: blame_domains(evidence, undefined),
        lambda: blame_limits(evidence),
        lambda: blame_short_values(evidence),
        lambda: blame_precision(evidence),
    )
    for step in steps:
        if evidence.is_open.any():
            evidence.deadline.check()
            step()
