"""Pictures from each path, their difference, and its causes."""
