"""From the rules of work to a checked schedule."""
