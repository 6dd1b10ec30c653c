"""Small pieces of English that many messages need."""

import difflib
from collections.abc import Iterable


def counted(count: int, noun: str) -> str:
    """Give "1 pixel", or "1,024 pixels"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def suggestion(name: str, known: Iterable[str]) -> str:
    """Give the end of a message that offers the known name which is close to this one. If none is, give nothing."""
    by_lower_case = {each.lower(): each for each in known}
    close = difflib.get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.75)
    return f": did you mean '{by_lower_case[close[0]]}'?" if close else ""
