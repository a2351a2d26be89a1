"""Choose λ from the data, and run the estimators with it."""
