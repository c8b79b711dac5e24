"""What a capacity and staggered orders add to the search and to the bound."""
