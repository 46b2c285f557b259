"""A radar's tracks, as a function of the batches that it holds."""
