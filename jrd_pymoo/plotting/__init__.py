"""Plots. Each takes matplotlib axes, or makes some, and returns them."""
