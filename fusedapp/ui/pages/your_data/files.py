"""The files of an analysis: the first, that of the responses, and those of more predictors."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from fusedapp.data.reading import others
from fusedapp.data.reading.table import ReadOptions, Table, about, read_table
from fusedapp.data.shaping.guessing import has_a_column_per_sample
from fusedapp.data.sources.examples import EXAMPLES
from fusedapp.ui.jobs import work
from fusedapp.ui.pages.your_data.opening import READING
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


def first_table(state: PageState) -> Table:
    return read_first(files_of(state).first, reading_of(state), state["transpose"] is None)


def read_first(upload: Upload, reading: ReadOptions, may_transpose: bool) -> Table:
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
