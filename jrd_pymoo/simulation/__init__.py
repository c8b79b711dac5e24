"""Replaying a plan period by period. No cost formula is used here."""
