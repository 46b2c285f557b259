"""Monte Carlo studies, the analysis of one game, and the experiments of the paper."""
