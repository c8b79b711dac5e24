"""Instances, plans and the cost formulas. Nothing here imports pymoo."""
