"""The pymoo face of the models."""
