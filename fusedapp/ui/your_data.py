"""The explorer on a file that the user brings."""

from dataclasses import asdict, fields, replace
from typing import Any

import streamlit as st

from fusedapp.data import limits
from fusedapp.data.recipe import Recipe, build_dataset, guess_recipe
from fusedapp.data.table import AmbiguousInputError, ReadOptions, Table, read_table
from fusedapp.errors import InputError
from fusedapp.export.saved import Saved
from fusedapp.ui import explorer, file_controls, work
from fusedapp.ui.controls import selection_controls
from fusedapp.ui.messages import heading, plain, refuse
from fusedapp.ui.state import PageState
from fusedapp.ui.view import View

_RECIPE = [field.name for field in fields(Recipe)]
_READING = [field.name for field in fields(ReadOptions)]

_INVITATION = f"""
Bring a CSV, TSV, Excel or Parquet file, plain or zipped, in either shape.

| | a row is | example columns |
| --- | --- | --- |
| **Long** | a time stamp | `date, hour, temperature, humidity, load` |
| **Wide** | an observation | `T_0 … T_23, load` or `900 nm … 1700 nm, octane` |

The file stays in this browser session and is never written to disk. The limits are
{limits.MAX_FILE_BYTES // 2**20} MB ({limits.MAX_UNPACKED_BYTES // 2**20} MB unpacked),
{limits.MAX_ROWS:,} rows, and {limits.MAX_COEFFICIENTS:,} coefficients (groups × variables).
"""


def show() -> None:
    state = PageState("your_data", explorer.PARAMETERS)
    heading("Where does the effect change in your data?")
    if state["upload"] is None:
        _uploader(state, "Your file")
        st.markdown(_INVITATION)
        return
    name, content, identity = state["upload"]
    options = {name: state[name] for name in _READING}
    about = st.expander(plain(name), expanded=True, icon=":material/description:")
    table = None
    try:
        reading = ReadOptions(**options)
        with about, st.spinner("Reading…"):
            table = work.session_memory("table", 1).recall(
                (identity, reading), lambda: read_table(content, name, reading)
            )
        view = _view(state, table, reading)
    except AmbiguousInputError as error:
        view = None
        _ask(state, error)
    except InputError as error:
        view = None
        refuse(str(error))
    with about:
        if table is not None:
            file_controls.preview(table, view.data if view else None)
        with st.container(horizontal=True):
            with st.popover("How it is read"):
                file_controls.reading_controls(state, table)
            with st.popover("Another file"):
                _uploader(state, "Another file")
            st.button("Close this file", on_click=_close, args=(state,))
    if view is not None:
        explorer.explore(view)


def _view(state: PageState, table: Table, reading: ReadOptions) -> View:
    chosen = {name: state[name] for name in _RECIPE}
    # The controls come before any refusal, so that the user can undo its cause.
    dateless = guess_recipe(table, **chosen | {"start": None, "end": None})
    with st.sidebar:
        file_controls.recipe_controls(state, table, dateless)
        selection_controls(state, table, dateless)
    recipe = replace(dateless, start=chosen["start"], end=chosen["end"])
    data = work.session_memory("dataset", 1).recall(
        (state["upload"][2], reading, recipe), lambda: build_dataset(table, recipe)
    )
    made_by = Saved(recipe=recipe, reading=reading)
    return View(data=data, state=state, made_by=made_by, values_of=_values_of, file=table.name)


def _values_of(saved: Saved) -> dict[str, Any]:
    return asdict(saved.recipe) | asdict(saved.reading) if saved.recipe else {}


def _uploader(state: PageState, label: str) -> None:
    # A new key empties the widget, so that the file is held once, and not lost with the page.
    key = f"upload.{state['uploads']}"

    def received() -> None:
        upload = st.session_state[key]
        if upload is not None:
            _close(state)
            state.update({"upload": (upload.name, upload.getvalue(), upload.file_id)})

    st.file_uploader(label, key=key, on_change=received, label_visibility="collapsed")


def _close(state: PageState) -> None:
    forgotten = dict.fromkeys([*_RECIPE, *_READING, "upload", "pin"])
    state.update(forgotten | {"uploads": (state["uploads"] or 0) + 1})
    work.forget()


def _ask(state: PageState, question: AmbiguousInputError) -> None:
    st.info(plain(str(question)), icon=":material/help:")
    with st.container(horizontal=True):
        for words, value in question.choices.items():
            st.button(plain(words), on_click=state.update, args=({question.option: value},))
