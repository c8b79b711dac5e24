"""The search and the proof for the stochastic model. docs/architecture.md defines its words."""
