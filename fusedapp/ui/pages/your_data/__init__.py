"""The Your data page, and its controls."""
