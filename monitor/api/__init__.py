"""HTTP: the routes, their guard, the metrics, and a client."""
