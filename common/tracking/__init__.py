"""Following targets: motion, filters, and pairing one set of things with another."""
