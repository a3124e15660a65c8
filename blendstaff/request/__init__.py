"""What a planner asks: the options, the `Site` that holds them, and where they come from."""
