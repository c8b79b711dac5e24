"""The search and the proof for the fuzzy model."""
