"""What every page has around it: navigation, styles and the handling of bad input."""

from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path

import streamlit as st

from fusedapp import precompile
from fusedapp.data.limits import MAX_FILE_BYTES
from fusedapp.stopping import heeding
from fusedapp.ui import components, internals
from fusedapp.ui.messages import explained

internals.keep_uploads_in_memory(2 * MAX_FILE_BYTES)
internals.forgo_address_lookups()

# No icons: Streamlit would fetch a page's icon from Google for the browser tab.
_PAGES = {
    "air_quality": "Air quality",
    "your_data": "Your data",
    "simulation": "Simulation",
    "monte_carlo": "Monte Carlo",
    "learn": "Learn",
}
_navigating = ContextVar("navigating", default=False)


def navigate(app_script: str | Path) -> None:
    folder = Path(app_script).resolve().parent / "pages"
    pages = [st.Page(folder / f"{name}.py", title=title) for name, title in _PAGES.items()]
    # The landing page lives at /, and would otherwise not answer to its own name.
    landing = folder / "air_quality.py"
    pages[0] = st.Page(landing, title=pages[0].title, url_path="home", default=True)
    pages.append(st.Page(landing, title=pages[0].title, visibility="hidden"))
    current = st.navigation(pages, position="top")
    st.set_page_config(
        page_title=f"{current.title} · fusedapp",
        page_icon=str(components.WEB / "icon.svg"),
        layout="wide",
        initial_sidebar_state=260,
    )
    st.html(components.WEB / "page.css")
    token = _navigating.set(True)
    try:
        current.run()
    finally:
        _navigating.reset(token)


def page(script: str, show: Callable[[], None]) -> None:
    # If a new server's first request is a deep link, Streamlit runs the page without app.py.
    if not _navigating.get():
        navigate(Path(script).parents[1] / "app.py")
        return
    precompile.in_background()
    with explained(), heeding(internals.end_if_unwanted):
        show()
