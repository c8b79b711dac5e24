"""Comparison studies: problems x algorithms x seeds."""
