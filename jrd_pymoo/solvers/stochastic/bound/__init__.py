"""The proof: what no plan can cost less than."""
