"""A Table and a Recipe → a Dataset."""
