"""Each radar's tracks as ASTERIX CAT062: to a capture file, or live over UDP."""
