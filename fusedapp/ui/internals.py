"""All that the app's Python uses of Streamlit and Starlette beyond their manuals.

Where a name has gone, the app only loses a nicety. tests/ui/test_internals.py says which.
"""

from contextlib import suppress
from functools import cache
from importlib.resources import files
from typing import Any

import streamlit as st

_GONE = (AttributeError, ImportError, TypeError)


def _run_context() -> Any:
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    return get_script_run_ctx()


def went_back() -> bool:
    """This run was started by the browser's Back or Forward."""
    with suppress(*_GONE):
        return bool(_run_context().is_history_navigation)
    return False


def end_if_unwanted() -> None:
    """Any look at the session's state ends a run that was stopped or overtaken."""
    st.session_state.get("visitor")


@cache
def plotly_address() -> str | None:
    """Relative, since a proxy may serve the app under a prefix that the server never sees."""
    with suppress(*_GONE):
        from streamlit.components.v1 import declare_component

        # Declaring a folder is how Streamlit is told to serve it; plotly.py ships plotly.js there.
        folder = declare_component("plotly", path=str(files("plotly") / "package_data"))
        return f"component/{folder.name}/plotly.min.js"
    return None


def release_upload(file_id: str) -> None:
    """Streamlit would keep its own hold on the file until the session ends."""
    with suppress(*_GONE):
        context = _run_context()
        context.uploaded_file_mgr.remove_file(context.session_id, file_id)


def keep_uploads_in_memory(size: int) -> None:
    """The web server would spill any upload above 1 MB to a temporary file."""
    with suppress(*_GONE):
        from starlette.formparsers import MultiPartParser

        MultiPartParser.spool_max_size = size


def forgo_address_lookups() -> None:
    """Streamlit would ask outside services for this machine's addresses, to print or allow them."""
    with suppress(*_GONE):
        from streamlit import net_util

        net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]
