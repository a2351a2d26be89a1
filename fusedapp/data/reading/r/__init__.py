"""R's .rda and .rds files. Functions and other code in them are passed over, never run."""
