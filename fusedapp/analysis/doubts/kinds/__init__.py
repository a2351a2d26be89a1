"""A file for each kind of doubt: its test, its sentence and its cure."""
