"""Decoding ASTERIX: blocks in their framing, and the records in a block."""
