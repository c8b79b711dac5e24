"""Sales history, and what it says about demand."""
