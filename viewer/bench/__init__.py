"""The benchmark. Every figure is a ratio to a peer that was measured in turn with it, in the same run."""
