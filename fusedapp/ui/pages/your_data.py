"""The explorer on a file that the user brings."""

from dataclasses import asdict, fields, replace
from typing import Any

import streamlit as st

from fusedapp.data import limits
from fusedapp.data.reading.table import AmbiguousInputError, ReadOptions, Table, read_table
from fusedapp.data.shaping.build import build_dataset, guess_recipe
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.export.saved import Saved
from fusedapp.model.settings import TUNED
from fusedapp.ui import work
from fusedapp.ui.explorer import layout
from fusedapp.ui.explorer.controls import selection_controls
from fusedapp.ui.explorer.lam_controls import starting_from
from fusedapp.ui.explorer.view import View
from fusedapp.ui.messages import plain
from fusedapp.ui.pages import file_controls
from fusedapp.ui.state import OPENS_TUNED, PageState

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
    state = PageState("your_data", layout.PARAMETERS | OPENS_TUNED, [*_RECIPE, *_READING])
    row = layout.title_row("Where does the effect change in your data?")
    if state["upload"] is None:
        _uploader(state, "Your file")
        st.markdown(_INVITATION)
        return
    about = row.container(width="content")
    table = data = None

    def make_view() -> View | None:
        nonlocal table, data
        name, content, identity = state["upload"]
        try:
            reading = ReadOptions(**{option: state[option] for option in _READING})
            with st.spinner("Reading…"):
                table = found = work.session_memory("table", 1).recall(
                    (identity, reading), lambda: read_table(content, name, reading)
                )
                recipe = replace(_dateless(state, found), start=state["start"], end=state["end"])
                data = work.session_memory("dataset", 1).recall(
                    (identity, reading, recipe), lambda: build_dataset(found, recipe)
                )
        except AmbiguousInputError as question:
            _ask(state, question)
            return None
        made_by = Saved(recipe=recipe, reading=reading)
        return View(data=data, state=state, made_by=made_by, values_of=_values_of, file=name)

    def data_controls() -> None:
        if table is not None:
            file_controls.recipe_controls(state, table, _dateless(state, table), data)
            selection_controls(state, table, _dateless(state, table))
        # A file that gives no chart leaves room for its preview, which may show why.
        name = plain(state["upload"][0])
        with about.popover(name, icon=":material/description:") if data else below:
            _about(state, table)

    above, below = st.container(), st.container()
    with above:
        layout.explore(row, make_view, data_controls)


def _dateless(state: PageState, table: Table) -> Recipe:
    """The user's choices and our guesses, less the dates, which may be in the wrong order."""
    chosen = {name: state[name] for name in _RECIPE if name not in ("start", "end")}
    return table.memory.recall(("guess", *chosen.items()), lambda: guess_recipe(table, **chosen))


def _about(state: PageState, table: Table | None) -> None:
    if table is not None:
        file_controls.preview(table)
    with st.expander("How it is read"):
        file_controls.reading_controls(state, table)
    _uploader(state, "Another file", "visible")
    st.button("Close this file", on_click=_close, args=(state,))


def _values_of(saved: Saved) -> dict[str, Any]:
    return asdict(saved.recipe) | asdict(saved.reading) if saved.recipe else {}


def _uploader(state: PageState, label: str, labelled: Any = "collapsed") -> None:
    # A new key empties the widget, so that the file is held once, and not lost with the page.
    key = f"upload.{state['uploads']}"

    def received() -> None:
        upload = st.session_state[key]
        # Streamlit may report one upload twice, when a run is cut short.
        if upload is not None and upload.file_id not in (state["upload"] or ()):
            _close(state)
            state.update({"upload": (upload.name, upload.getvalue(), upload.file_id)})

    st.file_uploader(label, key=key, on_change=received, label_visibility=labelled)


def _close(state: PageState) -> None:
    if state["upload"]:  # a λ is in its file's units; one that came by a link awaits its file
        state.update(starting_from(TUNED) | {"sparse_lam": 0.0})
    forgotten = dict.fromkeys([*_RECIPE, *_READING, "upload", "pin", "steps", "amount_of"])
    state.update(forgotten | {"uploads": (state["uploads"] or 0) + 1})
    work.forget()


def _ask(state: PageState, question: AmbiguousInputError) -> None:
    st.info(plain(str(question)), icon=":material/help:")
    with st.container(horizontal=True):
        for words, value in question.choices.items():
            st.button(plain(words), on_click=state.update, args=({question.option: value},))
