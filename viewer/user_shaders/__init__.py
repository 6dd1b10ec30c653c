"""A user's shader files: reading them, the conventions that they follow, and the stage that they leave out."""
