"""The explorer that every source of data shares."""
