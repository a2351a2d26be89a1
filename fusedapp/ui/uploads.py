"""Take a file from the browser, and hold it once."""

from collections.abc import Callable
from typing import Any, NamedTuple

import streamlit as st

from fusedapp.data.limits import MAX_FILE_BYTES
from fusedapp.ui import internals


class Upload(NamedTuple):
    name: str
    content: bytes
    identity: str


def limit_in_megabytes() -> int:
    """The readers' limit, or the host's if that is lower."""
    return min(MAX_FILE_BYTES // 2**20, st.get_option("server.maxUploadSize"))


def uploader(
    label: str,
    name: str,
    received: Callable[..., None],
    megabytes: int | None = None,
    **options: Any,
) -> None:
    """The widget is emptied at once: the caller keeps the file, so no change of page loses it.

    With `accept_multiple_files`, each Upload is an argument of `received`.
    """
    last = st.session_state.setdefault("uploads", {})
    key = f"upload.{name}.{last.get(name)}"

    def changed() -> None:
        value = st.session_state[key]
        files = value if isinstance(value, list) else list(filter(None, [value]))
        # Streamlit may report one upload twice, when a run is cut short.
        if files and files[0].file_id != last.get(name):
            last[name] = files[0].file_id
            received(*(Upload(file.name, file.getvalue(), file.file_id) for file in files))
            for file in files:
                internals.release_upload(file.file_id)

    limit = megabytes or limit_in_megabytes()
    st.file_uploader(label, key=key, on_change=changed, max_upload_size=limit, **options)
