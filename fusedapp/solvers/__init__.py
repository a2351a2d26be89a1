"""A Problem → its certified optimum."""
