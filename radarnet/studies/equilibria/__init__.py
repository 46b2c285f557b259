"""`radarnet analyze`: the equilibria of one scan's game."""
