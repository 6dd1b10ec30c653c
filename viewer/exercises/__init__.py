"""A user's own stages: loading them, and checking them or the built-in ones against the contract."""
