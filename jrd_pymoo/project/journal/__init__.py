"""The journal: its file, its counts of stock and its orders, and what follows from them."""
