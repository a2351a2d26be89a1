"""The files of an analysis: the first, that of the responses, and those of more predictors."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import streamlit as st

from fusedapp.data.reading import others
from fusedapp.data.reading.table import ReadOptions, Table, about, read_table
from fusedapp.data.shaping.guessing import has_a_column_per_sample
from fusedapp.data.shaping.proposing import PROPOSED, in_their_roles
from fusedapp.data.sources.examples import EXAMPLES
from fusedapp.errors import InputError
from fusedapp.ui.jobs import work
from fusedapp.ui.pages.your_data.opening import READING, RECIPE
from fusedapp.ui.state import PageState
from fusedapp.ui.uploads import Upload


class Files(NamedTuple):
    first: Upload
    responses: Upload | None
    further: tuple[Upload, ...]

    @property
    def all(self) -> list[Upload]:
        return [self.first, *filter(None, [self.responses]), *self.further]


def files_of(state: PageState) -> Files:
    further = state["further"] or ()
    if not state["example"]:
        return Files(state["upload"], state["responses"], further)
    first, *second = (Upload(n, c, n) for n, c in EXAMPLES[state["example"]].files.items())
    if state["upload"]:  # Back has led to the example, and the other files are not its own
        return Files(first, next(iter(second), None), ())
    return Files(first, state["responses"] or next(iter(second), None), further)


def reading_of(state: PageState) -> ReadOptions:
    return ReadOptions(**{name: state[name] for name in READING if state[name] is not None})


def place_arrivals(state: PageState) -> None:
    """Give new files their roles, and with them those that are open."""
    before = files_of(state).all if state["upload"] else []
    uploads = list({upload.name: upload for upload in [*before, *state["arrived"]]}.values())
    if len(uploads) == 1:
        first, holder = 0, None
    elif state["loaded"]:
        first, holder = _as_the_settings_say(state, uploads)
    else:
        with st.spinner("Finding what each file holds…"):
            first, holder = _by_their_columns(uploads)
    if before and not state["loaded"]:
        is_another = uploads[first].name != before[0].name
        stale = [*RECIPE, *READING] if is_another else [*PROPOSED, "response_file", "with_files"]
        state.update(dict.fromkeys(stale))
    further = tuple(upload for k, upload in enumerate(uploads) if k not in (first, holder))
    responses = None if holder is None else uploads[holder]
    state.update({"upload": uploads[first], "responses": responses, "further": further})
    state.update({"arrived": None})


def _as_the_settings_say(state: PageState, uploads: list[Upload]) -> tuple[int, int | None]:
    """By name, or else by size, since files get renamed."""
    names, recipe = [upload.name for upload in uploads], state["loaded"]
    rest = sorted(range(len(names)), key=lambda k: -len(uploads[k].content))
    rest.sort(key=lambda k: names[k] in (recipe.response_file, *recipe.with_files))
    first = rest.pop(0)
    rest.sort(key=lambda k: (names[k] != recipe.response_file, names[k] in recipe.with_files))
    return first, rest[0] if recipe.response_file else None


def _by_their_columns(uploads: list[Upload]) -> tuple[int, int | None]:
    """A file that cannot be read yet is refused, or asked about, once it has a role."""
    order = sorted(range(len(uploads)), key=lambda k: len(uploads[k].content))
    try:  # the largest last, since it is likely the first file and is then remembered
        tables = {k: _first_table(uploads[k], ReadOptions(), True) for k in order}
    except InputError:
        return order[-1], order[0]
    return in_their_roles([tables[k] for k in range(len(uploads))])


def first_table(state: PageState) -> Table:
    return _first_table(files_of(state).first, reading_of(state), state["transpose"] is None)


def _first_table(upload: Upload, reading: ReadOptions, may_transpose: bool) -> Table:
    def read() -> Table:
        table = read_table(upload.content, upload.name, reading)
        if may_transpose and has_a_column_per_sample(table):
            return read_table(upload.content, upload.name, replace(reading, transpose=True))
        return table

    return work.session_memory("table", 1).recall((upload.identity, reading, may_transpose), read)


def with_others(state: PageState, table: Table) -> Table:
    uploads = files_of(state).further

    def read(upload: Upload) -> Table:
        with about(upload.name):
            return others.read_other(partial(read_table, upload.content, upload.name), table)

    tables = response_tables(state, table)
    memory = work.session_memory("further tables", len(uploads) + 1)
    further = tuple(memory.recall((table, u.identity), partial(read, u)) for u in uploads)
    responses = others.holding(state["response"] or "", tables[0], tables[1:]) if tables else None
    if responses is None and not further:
        return table
    return work.session_memory("all tables", 1).recall(
        (table, responses, further), lambda: replace(table, responses=responses, further=further)
    )


def response_tables(state: PageState, first: Table) -> list[Table]:
    """All that the file of responses holds, the largest first."""
    upload = files_of(state).responses
    if upload is None or state["response_file"] == "":
        return []

    def read_all() -> list[Table]:
        read = partial(read_table, upload.content, upload.name)
        with about(others.RESPONSES):
            largest = others.read_other(read, first)
        return [largest, *others.other_tables(read, first, largest)]

    key = (upload.identity, first.read_as)
    return work.session_memory("response tables", 1).recall(key, read_all)
