"""Bytes → a Table."""
