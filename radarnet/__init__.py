"""A network of radars that choose their beams by game theory."""
