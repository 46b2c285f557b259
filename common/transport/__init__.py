"""Sockets, their poll loop, addresses, keys and the token."""
