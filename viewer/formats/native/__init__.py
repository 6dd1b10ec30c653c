"""Formats that are read by compiled libraries. Each runs in a process of its own, where a crash does no harm."""
