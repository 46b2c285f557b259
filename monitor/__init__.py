"""Scores the radars against truth, records runs and serves the dashboard."""
