"""Starts the services, as local processes or as containers."""
