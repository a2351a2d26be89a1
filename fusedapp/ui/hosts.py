"""The names by which a machine knows itself."""

# .streamlit/config.toml repeats them, for `streamlit run app.py`.
LOCAL_NAMES = ("localhost", "127.0.0.1", "::1")
