"""What a radar sends, and what it knows of its neighbours."""
