"""`radarnet init`: a first scenario, fitted to a trajectory file if there is one."""
