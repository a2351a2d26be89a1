"""Hold a fit against new rows, resamples, its rivals and the truth."""
