"""From a forecast to a staffing plan, in a planner's words."""
