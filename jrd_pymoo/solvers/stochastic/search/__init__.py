"""Finding good plans: at one price, along the front, and for one target."""
