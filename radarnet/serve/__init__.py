"""One service in this process: what the launcher, the containers and `radarnet serve` start."""
