"""Choose among a file's columns: the likely ones by one click, and the others from a list."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import streamlit as st

from fusedapp.ui.explorer.controls import including
from fusedapp.ui.messages import plain
from fusedapp.ui.state import PageState

_MOST_PILLS = 20
Store = Callable[[Any], Mapping[str, Any]]


def choose(
    state: PageState,
    name: str,
    label: str,
    *,
    likely: Sequence[str],
    others: Iterable[str] = (),
    chosen: str | tuple[str, ...],
    store: Store,
    title_of: Callable[[str], str] = str,
    other_label: str = "Another column",
) -> None:
    """One name, or several if `chosen` is a tuple."""
    is_several = isinstance(chosen, tuple)
    now = chosen if isinstance(chosen, tuple) else tuple(filter(None, [chosen]))
    shown = including(likely[:_MOST_PILLS], *now)
    if shown:
        how: dict[str, Any] = {"selection_mode": "multi"} if is_several else {"required": True}
        st.pills(
            plain(label),
            shown,
            format_func=lambda option: plain(title_of(option)),
            **how,
            **state.bind(name, now if is_several else chosen or None, store),
        )
    if rest := [option for option in including(likely, *others) if option not in shown]:
        st.selectbox(
            other_label,
            rest,
            index=None,
            format_func=title_of,
            placeholder=f"{other_label}…",
            label_visibility="collapsed",
            **state.bind(
                f"other_{name}", None, lambda new: store((*now, new) if is_several else new)
            ),
        )
