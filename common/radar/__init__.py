"""What a radar is, for its sensor, its tracker, its planner and the scorer alike."""
