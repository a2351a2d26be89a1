"""The files beside the first: that of the responses, and those of more predictors."""

from dataclasses import replace
from functools import partial

import streamlit as st

from fusedapp.data.reading import others
from fusedapp.data.reading.table import Table, about, read_table
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.ui.jobs import work
from fusedapp.ui.state import PageState
from fusedapp.ui.uploads import Upload, uploader

STATE = ("responses", "wants_responses", "further", "wants_further")


def with_others(state: PageState, table: Table) -> Table:
    uploads: tuple[Upload, ...] = state["further"] or ()
    responses = None
    if tables := response_tables(state, table):
        responses = others.holding(state["response"] or "", tables[0], tables[1:])
    if responses is None and not uploads:
        return table

    def read(upload: Upload) -> Table:
        with about(upload.name):
            return others.read_other(partial(read_table, upload.content, upload.name), table)

    memory = work.session_memory("further tables", len(uploads) + 1)
    further = tuple(memory.recall((table, u.identity), partial(read, u)) for u in uploads)
    return work.session_memory("all tables", 1).recall(
        (table, responses, further), lambda: replace(table, responses=responses, further=further)
    )


def response_tables(state: PageState, first: Table) -> list[Table]:
    """All that the file of responses holds, the largest first."""
    upload: Upload | None = state["responses"]
    if upload is None or state["response_file"] == "":
        return []

    def read_all() -> list[Table]:
        read = partial(read_table, upload.content, upload.name)
        with about(others.RESPONSES):
            largest = others.read_other(read, first)
        return [largest, *others.other_tables(read, first, largest)]

    key = (upload.identity, first.read_as)
    return work.session_memory("response tables", 1).recall(key, read_all)


def further_controls(state: PageState, recipe: Recipe) -> None:
    uploads: tuple[Upload, ...] = state["further"] or ()
    names = [upload.name for upload in uploads]

    def received(upload: Upload) -> None:
        kept = (other for other in uploads if other.name != upload.name)
        state.update({"further": (*kept, upload), "wants_further": None})

    def keep(chosen: tuple[str, ...]) -> dict[str, object]:
        kept = tuple(upload for upload in uploads if upload.name in chosen)
        return {"further": kept} | dict.fromkeys(("with_files", "predictors", "covariates"))

    if shown := tuple(dict.fromkeys([*names, *recipe.with_files])):
        bound = state.bind("with_files", shown, keep)
        st.multiselect("Further files", shown, select_all=False, **bound)
    if state["wants_further"] or len(shown) > len(names):
        uploader("A file of more predictors or covariates", "further", received)
