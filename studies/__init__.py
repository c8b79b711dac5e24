"""Scripts that make every table and picture in docs/."""
