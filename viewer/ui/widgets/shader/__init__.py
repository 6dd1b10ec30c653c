"""A user's shaders in the window: their editor, their uniforms and their debugger."""
