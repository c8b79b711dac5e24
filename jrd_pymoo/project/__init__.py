"""A buyer's folder: its settings, its plan and its journal. The command and the desk both work through this."""
