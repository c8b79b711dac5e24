"""The one rule for ordering by the stock. docs/rule.md derives it."""
