"""Small helpers that every other package uses. They know nothing of either model."""
