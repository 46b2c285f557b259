"""From fixes to smooth paths."""
