"""Each step takes a table and a recipe, and gives a table that is nearer to observations."""
