"""What differs between the worlds, inside a radar: how it tracks, and what its beams can do."""
