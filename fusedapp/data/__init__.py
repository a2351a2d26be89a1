"""Files and simulations → a Dataset."""
