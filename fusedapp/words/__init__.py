"""Results → plain text. The statistics are done in `analysis`."""
