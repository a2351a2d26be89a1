"""The estimators, their fits and the λ path."""
