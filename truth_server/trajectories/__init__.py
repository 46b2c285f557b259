"""Reads and cleans trajectory files as users export them."""
