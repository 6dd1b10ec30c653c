"""How the pipeline is run: memory, binding, threads and statistics. A reader who wants the graphics can skip it."""
