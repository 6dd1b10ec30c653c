"""Lines: which pixels lie between two points."""
