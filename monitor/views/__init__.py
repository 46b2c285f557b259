"""What a client is shown, of a live network or of a recording."""
