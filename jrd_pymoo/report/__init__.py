"""What a planner reads: the summary, the tables and the page."""
