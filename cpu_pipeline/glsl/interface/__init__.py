"""Where a program meets the pipeline, and its stages meet each other: attributes, varyings, outputs and uniforms."""
