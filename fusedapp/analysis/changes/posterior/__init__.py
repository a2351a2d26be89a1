"""The posterior of a profile that is a sum of boxes and bumps, and how it is sampled."""
