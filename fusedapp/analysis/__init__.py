"""The evidence, tuning, checks, doubts and the Monte Carlo study."""
