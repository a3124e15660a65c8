"""From a planner's file to the intervals to plan."""
