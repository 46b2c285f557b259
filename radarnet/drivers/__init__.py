"""From a scenario to its run: in one process, or as a network of them."""
