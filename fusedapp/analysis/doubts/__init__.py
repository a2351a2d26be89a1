"""Reasons to believe a result less than it seems to deserve."""
