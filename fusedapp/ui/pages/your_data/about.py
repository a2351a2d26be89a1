"""Say how the files were arranged, so that their owner can check it."""

from functools import partial

import streamlit as st

from fusedapp.data.dataset import Dataset
from fusedapp.data.sources.examples import EXAMPLES
from fusedapp.names import listed, listing, quote
from fusedapp.ui.messages import plain
from fusedapp.ui.pages.your_data import files, opening, welcome
from fusedapp.ui.pages.your_data.draft import Draft
from fusedapp.ui.pages.your_data.file_controls import previews
from fusedapp.ui.state import PageState
from fusedapp.ui.uploads import uploader
from fusedapp.words import findings


def sidebar(draft: Draft) -> None:
    state, example = draft.state, EXAMPLES.get(draft.state["example"])
    st.header("Data")
    if example:
        st.markdown(f"**A synthetic example.** The truth: {plain(example.answer)}")
    elif draft.data is not None:
        st.caption(plain(used(draft.data)))
    name = plain(files.files_of(state).first.name)
    panel = st.popover(name, icon=":material/description:", width="stretch")
    with panel.container(key="file-panel"):
        previews(draft.table, rows=3)
        st.caption(plain(f"Read as {_layout(draft)}."))
        if example:
            welcome.templates(example)
        another_file(state)
    if example:
        st.button("Close the example", width="stretch", on_click=opening.close, args=(state,))


def used(data: Dataset) -> str:
    recipe = data._origin.recipe
    if recipe.shape == "wide" and not recipe.response_file:  # a row is its own example
        return f"{findings.kept(data)}."
    return f"{findings.kept(data)}. For example: {data._origin.worked_row}."


def another_file(state: PageState) -> None:
    received = partial(opening.open_files, state)
    uploader("Another file", "upload", received, accept_multiple_files=True)
    if not state["example"]:
        st.button("Close this file", on_click=opening.close, args=(state,))


def _layout(draft: Draft) -> str:
    recipe = draft.recipe
    if draft.table.read_as.transpose:
        return "a column for each sample"
    if recipe.position_column:
        return f"a row for each subject and position ({quote(recipe.position_column)})"
    each = [f"time ({listing(recipe.time)})"] if recipe.time else []
    columns = {"site": recipe.site, "variable": recipe.variable_column}
    each += [f"{role} ({quote(column)})" for role, column in columns.items() if column]
    return f"a row for each {listed(each) or 'observation'}"
