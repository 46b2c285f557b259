"""A table, and which of its columns hold the position and the id."""
