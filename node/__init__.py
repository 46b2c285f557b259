"""One radar: its tracker, selectors and sharing, the core that joins them, and its service."""
