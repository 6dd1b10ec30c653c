"""Small pieces of English that many messages need."""


def counted(count: int, noun: str) -> str:
    """Give "1 pixel", or "1,024 pixels"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
