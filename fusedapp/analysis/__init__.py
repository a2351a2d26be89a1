"""Tuning, stability, validation and the Monte Carlo study."""
