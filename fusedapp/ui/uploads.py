"""Take a file from the browser, and hold it once."""

from collections.abc import Callable
from typing import Any, NamedTuple

import streamlit as st


class Upload(NamedTuple):
    name: str
    content: bytes
    identity: str


def uploader(label: str, name: str, received: Callable[[Upload], None], **options: Any) -> None:
    """The widget is emptied at once: the caller keeps the file, so no change of page loses it."""
    last = st.session_state.setdefault("uploads", {})
    key = f"upload.{name}.{last.get(name)}"

    def changed() -> None:
        file = st.session_state[key]
        # Streamlit may report one upload twice, when a run is cut short.
        if file is not None and file.file_id != last.get(name):
            last[name] = file.file_id
            received(Upload(file.name, file.getvalue(), file.file_id))

    st.file_uploader(label, key=key, on_change=changed, **options)
