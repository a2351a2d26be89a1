"""The public functions: check the arguments, then hand over."""
