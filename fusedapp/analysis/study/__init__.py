"""The Monte Carlo study: its design, replications, storage and summary."""
