"""Put text on a page so that it stays text."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from fusedapp.errors import InputError, SolverError
from fusedapp.surfaces import on_a_page

# Streamlit makes links, emoji and arrows of these even when they are escaped.
_MAGIC = re.compile(
    r"(:(?=//|[a-z_+-][\w+/-]*:|\d{3,}:)|www(?=\.)|@|-(?=[->])|<(?=[-=])|[>~](?==))", re.I
)
_WORD_JOINER = "\u2060"


def plain(text: str) -> str:
    """Any text, as Markdown that shows just that."""
    text = _MAGIC.sub(rf"\1{_WORD_JOINER}", " ".join(text.split()))
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)


def advice(text: str) -> str:
    """A message that the command shares, without the flags that only the command has."""
    return plain(on_a_page(text))


def heading(text: str) -> None:
    st.title(plain(text), anchor=False)


def warn(text: str) -> None:
    st.warning(advice(text), icon=":material/warning:")


def refuse(text: str) -> None:
    st.error(advice(text), icon=":material/error:")


@contextmanager
def explained() -> Iterator[None]:
    """Bad input ends the block with its message, and the rest of the page carries on."""
    try:
        yield
    except (InputError, SolverError) as error:
        refuse(str(error))
