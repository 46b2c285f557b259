"""What services say to each other, and what a link does to it. No I/O."""
