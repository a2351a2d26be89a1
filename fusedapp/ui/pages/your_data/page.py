"""The explorer on a file that the user brings."""

from dataclasses import asdict, fields, replace
from typing import Any

import streamlit as st

from fusedapp.data import limits
from fusedapp.data.ambiguity import questions_in
from fusedapp.data.reading.table import (
    AmbiguousInputError,
    ReadOptions,
    Table,
    read_table,
)
from fusedapp.data.shaping.build import build_dataset, guess_recipe
from fusedapp.data.shaping.guessing import groups_for_records, has_a_column_per_sample
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.export.saved import Saved
from fusedapp.losses import RESPONSE_KINDS
from fusedapp.model.settings import TUNED
from fusedapp.ui import components
from fusedapp.ui.explorer import layout
from fusedapp.ui.explorer.lam_controls import starting_from
from fusedapp.ui.explorer.view import View
from fusedapp.ui.jobs import work
from fusedapp.ui.messages import plain
from fusedapp.ui.pages.your_data import file_controls, other_files, questions
from fusedapp.ui.pages.your_data.recipe_controls import recipe_controls
from fusedapp.ui.state import OPENS_TUNED, PageState, Parameter, one_of
from fusedapp.ui.uploads import Upload, limit_in_megabytes, uploader

_RECIPE = [field.name for field in fields(Recipe)]
_READING = [field.name for field in fields(ReadOptions)]
_KIND = Parameter(None, one_of(RESPONSE_KINDS).parse)
_PARAMETERS = layout.PARAMETERS | OPENS_TUNED | {"response_kind": _KIND}

_INVITATION = f"""
Bring a CSV, Excel, Parquet, R, Stata, SAS or MATLAB file, plain or zipped. Its layout is guessed.

| it has | example columns | the groups can be |
| --- | --- | --- |
| a row for each time | `date, hour, temperature, load` | hours, days, months or lags |
| a row for each time and site, or variable | `time, station, species, value` | the same |
| a row for each observation | `T_0 … T_23, load` or `900 nm … 1700 nm, octane` | its columns |
| a row for each subject and position | `subject, wavelength, signal` | its positions |
| a column for each sample | `wavelength, sample 1, sample 2 …` | its rows |

The response may be in a second file, as dated records too, and more predictors in others.

The file stays in this browser session and is never written to disk. The limits are
{{megabytes}} MB ({limits.MAX_UNPACKED_BYTES // 2**20} MB unpacked),
{limits.MAX_ROWS:,} rows, and {limits.MAX_COEFFICIENTS:,} coefficients (groups × variables).
"""


def show() -> None:
    state = PageState("your_data", _PARAMETERS, [*_RECIPE, *_READING])
    row = layout.title_row("What matters in your data?")
    if state["upload"] is None:
        _uploader(state, "Your file")
        st.markdown(_INVITATION.format(megabytes=limit_in_megabytes()))
        components.preload()
        return
    corner = row.container(width="content")
    table = data = None
    reading = ReadOptions()

    def make_view() -> View | None:
        nonlocal table, data, reading
        try:
            reading = ReadOptions(**{k: state[k] for k in _READING if state[k] is not None})
            with st.spinner("Reading…"):
                table = _first_table(state, reading)
                reading = replace(reading, transpose=table.read_as.transpose)
                table = found = other_files.with_others(state, table)
                recipe = replace(_dateless(state, found), start=state["start"], end=state["end"])
                if state["site"] is None and questions.about_repeats(state, found, recipe):
                    return None
                data = work.session_memory("dataset", 1).recall(
                    (found, recipe), lambda: build_dataset(found, recipe)
                )
        except AmbiguousInputError as question:
            answers = {words: {question.option: value} for words, value in question.choices.items()}
            questions.ask(state, str(question), answers)
            return None
        if asked := questions_in(data.warnings):
            questions.ask(state, asked[0], asked[0].answers)
            data = None
            return None
        made_by, name = Saved(recipe=recipe, reading=reading), state["upload"].name
        return View(data=data, state=state, made_by=made_by, values_of=_values_of, file=name)

    def data_controls() -> None:
        if table is not None:
            recipe_controls(state, table, _dateless(state, table), data)
        # A file that gives no chart leaves room for its preview, which may show why.
        name = plain(state["upload"].name)
        with corner.popover(name, icon=":material/description:") if data else below:
            _about(state, table, reading)

    above, below = st.container(), st.container()
    with above:
        layout.explore(row, make_view, data_controls)


def _first_table(state: PageState, reading: ReadOptions) -> Table:
    upload: Upload = state["upload"]
    may_transpose = state["transpose"] is None

    def read() -> Table:
        table = read_table(upload.content, upload.name, reading)
        if may_transpose and has_a_column_per_sample(table):
            return read_table(upload.content, upload.name, replace(reading, transpose=True))
        return table

    return work.session_memory("table", 1).recall((upload.identity, reading, may_transpose), read)


def _dateless(state: PageState, table: Table) -> Recipe:
    """The user's choices and our guesses, less the dates, which may be in the wrong order."""
    chosen = {name: state[name] for name in _RECIPE if name not in ("start", "end")}

    def guess() -> Recipe:
        recipe = guess_recipe(table, **chosen)
        if chosen["cycle"] or chosen["lags"] or not (groups := groups_for_records(table, recipe)):
            return recipe
        return guess_recipe(table, **chosen | groups)

    return table.memory.recall(("guess", *chosen.items()), guess)


def _about(state: PageState, table: Table | None, reading: ReadOptions) -> None:
    if table is not None:
        file_controls.preview(table)
    with st.expander("How it is read"):
        file_controls.reading_controls(state, table, reading)
    _uploader(state, "Another file", "visible")
    st.button("Close this file", on_click=_close, args=(state,))


def _values_of(saved: Saved) -> dict[str, Any]:
    return asdict(saved.recipe) | asdict(saved.reading) if saved.recipe else {}


def _uploader(state: PageState, label: str, labelled: Any = "collapsed") -> None:
    def received(upload: Upload) -> None:
        _close(state)
        state.update({"upload": upload})

    uploader(label, "upload", received, label_visibility=labelled)


def _close(state: PageState) -> None:
    if state["upload"]:  # a λ is in its file's units; one that came by a link awaits its file
        state.update(starting_from(TUNED) | {"sparse_lam": 0.0})
    kind = None if state["upload"] else state["response_kind"]
    files = ("upload", *other_files.STATE, "new_data", "filtered")
    state.update(dict.fromkeys([*_RECIPE, *_READING, *files, "pin", "steps", "amount_of"]))
    state.update({"response_kind": kind})
    work.forget()
