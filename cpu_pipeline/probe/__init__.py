"""Questions to the pipeline: what happened at this pixel, and what else a driver might legally have drawn."""
