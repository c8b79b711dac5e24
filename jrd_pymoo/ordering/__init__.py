"""From a plan to dated orders."""
