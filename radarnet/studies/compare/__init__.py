"""`radarnet compare`: selectors and scenario values, by Monte Carlo."""
