"""From tokens to a syntax tree, by recursive descent."""
