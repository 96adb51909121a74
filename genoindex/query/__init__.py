"""From patterns to hits: the planner, seeds, matchers and results."""
