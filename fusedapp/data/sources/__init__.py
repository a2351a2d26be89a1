"""The data that come with the app: air quality, its stand-in, and simulations."""
