"""The truth: targets, the sensor model, the scan clock, and their service."""
