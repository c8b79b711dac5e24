"""RAND, exact fronts, bounds and local search. Nothing here imports pymoo."""
