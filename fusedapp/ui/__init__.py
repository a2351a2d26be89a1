"""Widgets, caching and page state: the only part that imports streamlit."""
