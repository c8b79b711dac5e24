"""What suppliers' terms, and order values at the prices paid, add to the search and to the bound."""
