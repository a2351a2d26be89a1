"""Columns → local times."""
