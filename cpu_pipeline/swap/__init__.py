"""Other stages in the place of the built-in ones: the textbook's, or a user's. They serve only the picture's own
passes, so shadows stay as OpenGL would draw them."""
