"""The paper's game: what a beam gains, each radar's utility, and the optimum."""
