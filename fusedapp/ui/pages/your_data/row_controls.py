"""Which rows are used: sites, filters, clusters and those set aside."""

from typing import Any

import streamlit as st

from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.copies import COPIES
from fusedapp.data.shaping.families import find_families
from fusedapp.data.shaping.labels import could_label, levels
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.steps.spreading import value_choices
from fusedapp.names import quote
from fusedapp.ui.explorer.controls import date_controls, including
from fusedapp.ui.messages import plain
from fusedapp.ui.pages.your_data.choosing import choose
from fusedapp.ui.pages.your_data.draft import Draft
from fusedapp.ui.state import PageState

NEW_COLUMNS = dict.fromkeys(
    ("shape", "predictors", "response", "covariates", "next_period", "exposure", "bends")
)
_SITES, _VARIABLES = "Treat each as a site", "Treat each as a variable"
_RECORDS = "Treat each row as an observation"
_MOST_LEVELS = 1000


def site_controls(draft: Draft) -> None:
    """“in each …”"""
    state, recipe, column = draft.state, draft.recipe, draft.site_column
    rules = dict(recipe.where)

    def kept(names: tuple[str, ...]) -> dict[str, Any]:
        values: dict[str, Any] = {"where": _rules(rules | {column: names})}
        was_one, is_one = len(rules.get(column, ())) == 1, len(names) == 1
        if recipe.site and was_one != is_one:  # one site has no level of its own to adjust for
            values |= _adjusting(state, recipe, column, on=not is_one)
        return values

    if column in draft.table.columns:
        choose(
            state,
            "sites",
            f"Keep only some of {quote(column)}",
            likely=levels(draft.table, column, any_case=False).names[:_MOST_LEVELS],
            chosen=rules.get(column, ()),
            store=kept,
            other_label="Another",
        )
    way_controls(draft, column)


def way_controls(draft: Draft, column: str) -> None:
    """What to make of rows that share a time, and differ in this column."""
    state, recipe = draft.state, draft.recipe
    is_spread = recipe.variable_column == column
    undone = {"variable_column": "", "value_column": None} | NEW_COLUMNS if is_spread else {}
    together = _adjusting(state, recipe, column, on=False) | undone | {"site": ""}
    ways = {_SITES: _adjusting(state, recipe, column, on=True) | undone | {"site": column}}
    has_one_value = len(value_choices(draft.table, recipe)) == 1
    if is_spread or (not recipe.variable_column and has_one_value):
        ways[_VARIABLES] = NEW_COLUMNS | {"variable_column": column, "site": None, "where": None}
    pooled = "Average them" if recipe.shape == "long" else "Pool them"
    if recipe.shape == "wide" or recipe.response_file or is_spread:
        ways[pooled] = together
    else:
        ways[_SITES]["each_record"] = None
        ways[_RECORDS] = together | {"each_record": True}
        ways[pooled] = together | {"each_record": False}
    now = _RECORDS if recipe.each_record and _RECORDS in ways else pooled
    now = _VARIABLES if is_spread else _SITES if recipe.site == column else now
    bound = state.bind(f"rows.{column}", now, ways.__getitem__)
    st.radio(plain(f"Rows that share a time differ in {quote(column)}"), ways, **bound)


def _adjusting(state: PageState, recipe: Recipe, column: str, on: bool) -> dict[str, Any]:
    if state["covariates"] is None:  # the proposal follows by itself
        return {}
    others = tuple(name for name in recipe.covariates if name != column)
    return {"covariates": (*others, column) if on else others}


def row_controls(draft: Draft) -> None:
    state, table, recipe = draft.state, draft.table, draft.recipe
    if recipe.leave_out:
        st.multiselect(
            "Set aside",
            recipe.leave_out,
            select_all=False,
            help="These observations are not used. Remove one here to bring it back.",
            **state.bind("leave_out", recipe.leave_out),
        )
    if recipe.time:
        date_controls(state, draft.arranged, recipe, by_month=True)
    columns = [name for name in _labels(table, _MOST_LEVELS) if name not in recipe.time]
    _filter_controls(draft, [name for name in columns if name != draft.site_column])
    _cluster_controls(draft)


def _labels(table: Table, most: int) -> list[str]:
    """The columns that sort the rows into so many kinds at most."""

    def kinds() -> dict[str, int]:
        members = {name for family in find_families(table) for name in family.columns.values()}
        columns = [name for name in table.columns if name not in members][:100]
        return {name: table.frame[name].nunique() for name in columns if could_label(table, name)}

    return [name for name, size in table.memory.recall("labels", kinds).items() if 1 < size <= most]


def _rules(kept: dict[str, tuple[str, ...]]) -> tuple[tuple[str, tuple[str, ...]], ...]:
    return tuple(rule for rule in kept.items() if rule[1])


def _filter_controls(draft: Draft, columns: list[str]) -> None:
    state, table, rules = draft.state, draft.table, dict(draft.recipe.where)
    of_sites = {name: rules.pop(name) for name in [draft.site_column] if name in rules}
    filtered = including(rules, *state["filtered"] or ())
    if not columns and not filtered:
        return

    def store(kept: dict[str, tuple[str, ...]]) -> dict[str, Any]:
        return {"where": _rules(of_sites | kept), "filtered": tuple(kept)}

    st.multiselect(
        "Keep rows by",
        including(columns, *filtered),
        placeholder="All rows",
        select_all=False,
        **state.bind("filtered", filtered, lambda ns: store({n: rules.get(n, ()) for n in ns})),
    )
    shown = {name: rules.get(name, ()) for name in filtered}
    for name, values in shown.items():
        known = levels(table, name, any_case=False).names if name in table.columns else ()
        st.multiselect(
            plain(name),
            including(known, *values),
            placeholder="Any",
            select_all=False,
            **state.bind(f"where.{name}", values, lambda kept, n=name: store(shown | {n: kept})),  # type: ignore[misc]
        )


def _cluster_controls(draft: Draft) -> None:
    recipe = draft.recipe
    files = filter(None, (draft.table, draft.table.responses))
    columns = [name for file in files for name in _labels(file, len(file.frame) - 1)]
    columns = [name for name in columns if name not in (*recipe.predictors, recipe.response)]
    own = [COPIES] if recipe.shape == "wide" else []
    if choices := including([*columns, *own], recipe.cluster):
        st.selectbox(
            "Rows belong together by",
            choices,
            index=None,
            placeholder="Nothing",
            format_func=lambda name: "being near-copies" if name == COPIES else name,
            help="Rows with the same value share an error, as the scans of one specimen do.",
            **draft.state.bind("cluster", recipe.cluster or None, lambda n: {"cluster": n or ""}),
        )
