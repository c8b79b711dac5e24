"""The cost of collecting from suppliers."""
