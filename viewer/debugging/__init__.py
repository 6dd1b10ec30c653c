"""Says which line of a shader is wrong: traces, the search for what is undefined, and the driver's own values."""
