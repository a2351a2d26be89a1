"""A response of two labels → 1 for the event and 0 for the other."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.labels import levels
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.steps.carrying import joined_name, own_name
from fusedapp.data.shaping.values import ValueReader
from fusedapp.names import match, quote
from fusedapp.outcomes import event_among, too_many_labels

# Three words are more likely a yes, a no and a stray than a column chosen by mistake.
_MOST_WORDS = 3


class _Coded(NamedTuple):
    values: Floats
    event: str
    note: str


def is_worded(table: Table, response: str) -> bool:
    """The response is text, and could only be meant as a yes or no."""
    if not (found := _holder(table, response)) or found[0].frame[found[1]].dtype.kind in "fM":
        return False
    known = levels(*found).names
    return len(known) == 2 or (len(known) <= _MOST_WORDS and not re.search(r"\d", "".join(known)))


def worded_columns(table: Table) -> list[str]:
    """Those of two labels that could be the response, by the names that it would have."""
    file = table.responses or table
    return [
        joined_name(table, file, name) if table.responses else name
        for name in file.columns
        if file.frame[name].dtype.kind not in "fM"
        and file.frame[name].iloc[:2000].nunique() <= 4 * _MOST_WORDS  # spellings
        and len(levels(file, name).names) == 2
    ]


def code_outcome(table: Table, recipe: Recipe) -> Table:
    if not (found := _to_code(table, recipe)):
        return table
    file, column = found

    def coded() -> Table:
        values, _, note = _coded(file, column, recipe)
        new = replace(file, frame=file.frame.assign(**{column: values}))
        whole = replace(
            new if file is table else table,
            responses=new if file is table.responses else table.responses,
            further=tuple(new if other is file else other for other in table.further),
        )
        return replace(whole, notes=(*table.notes, note))

    return table.derived.recall(("outcome", recipe.response, recipe.missing), coded)


def event_of(table: Table, recipe: Recipe) -> str:
    """The label that `code_outcome` makes 1; empty if it leaves the response alone."""
    return _coded(*found, recipe).event if (found := _to_code(table, recipe)) else ""


def _holder(table: Table, response: str) -> tuple[Table, str] | None:
    for file in [table.responses] if table.responses else [table, *table.further]:
        if response and (column := match(own_name(file, response), file.columns)):
            return file, column
    return None


def _to_code(table: Table, recipe: Recipe) -> tuple[Table, str] | None:
    is_wanted = recipe.response_kind == "yes-no" or is_worded(table, recipe.response)
    return _holder(table, recipe.response) if is_wanted else None


def _coded(file: Table, column: str, recipe: Recipe) -> _Coded:
    codes, known = levels(file, column)
    if is_numeric := column in file.numeric:
        numbers = ValueReader(file, np.arange(len(codes)), recipe.missing).numbers(column)
        codes = np.where(np.isnan(numbers), -1, codes)
    else:
        missing = [k for k, name in enumerate(known) if name in map("{:g}".format, recipe.missing)]
        codes = np.where(np.isin(codes, missing), -1, codes)
    sizes = np.bincount(codes[codes >= 0], minlength=len(known))
    labels = [known[k] for k in np.argsort(-sizes, kind="stable") if sizes[k]]
    if len(labels) > 2:
        raise too_many_labels(quote(column), labels)
    event = f"{event_among([*map(float, labels)]):.15g}" if is_numeric else event_among(labels)
    others = "".join(f", and {quote(label)} as 0" for label in labels if label != event)
    return _Coded(
        np.where(codes < 0, np.nan, np.array([name == event for name in known])[codes]),
        event,
        f"In {quote(column)} the event is {quote(event)}. It counts as 1{others}.",
    )
