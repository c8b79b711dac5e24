"""Learning demand one period at a time: the forecasts, their errors, and the ceiling on stock."""
