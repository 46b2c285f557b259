"""Ways of choosing beams, each in a file of its name."""
