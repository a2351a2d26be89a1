"""Suggest the kind of response, and let the user choose it and a count's exposure."""

from typing import Any

import streamlit as st

from fusedapp.data.dataset import Dataset
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping import guessing
from fusedapp.data.shaping.families import find_families, match_family
from fusedapp.data.shaping.kinds import KIND_TITLES, suggested_kind
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.steps.further import further_columns
from fusedapp.ui.explorer.controls import including
from fusedapp.ui.explorer.lam_controls import for_another_loss
from fusedapp.ui.state import PageState
from fusedapp.words.kinds import SUGGESTIONS


def for_another_response(state: PageState, recipe: Recipe) -> dict[str, Any]:
    """What was said of one response does not hold for the next."""
    if state["response"] is None and state["response_kind"]:  # a link's, awaiting its response
        return {"exposure": None}
    lams = {} if recipe.response_kind == "number" else for_another_loss(state)
    return lams | {"response_kind": None, "exposure": None}


def kind_controls(state: PageState, table: Table, recipe: Recipe, data: Dataset | None) -> None:
    def chosen(kind: str) -> dict[str, Any]:
        return for_another_loss(state) | {
            "response_kind": kind,
            "exposure": None,
            "log_response": None,
        }

    suggested = suggested_kind(data) if data else ""
    # With no data, the kind may be what they were refused for.
    if suggested or recipe.response_kind != "number" or recipe.exposure or state["response_kind"]:
        st.selectbox(
            "Fitted as",
            KIND_TITLES,
            format_func=KIND_TITLES.__getitem__,
            help="A number gets the paper's four fits. A count gets two Poisson fits, and a yes or "
            "no two logistic ones.",
            **state.bind("response_kind", recipe.response_kind, chosen),
        )
    if suggested:
        st.caption(SUGGESTIONS[suggested])
        st.button(
            f"Fit it as {KIND_TITLES[suggested]}",
            type="primary" if suggested == "yes-no" else "secondary",
            width="stretch",
            on_click=state.update,
            args=(chosen(suggested),),
        )
    if recipe.response_kind == "count":
        st.selectbox(
            "Exposure",
            including(_exposure_choices(table, recipe), *filter(None, [recipe.exposure])),
            index=None,
            placeholder="None",
            help="The population or the time at risk. The fits are then of the rate.",
            **state.bind("exposure", recipe.exposure or None),
        )


def _exposure_choices(table: Table, recipe: Recipe) -> list[str]:
    taken = {*recipe.time, *recipe.predictors, recipe.response, recipe.site}
    choices = [*table.numeric, *further_columns(table, recipe)]
    if recipe.shape == "wide":
        families = filter(None, (match_family(table, name) for name in recipe.predictors))
        taken |= {column for family in families for column in family.columns.values()}
        choices += [family.name for family in find_families(table)]
    if table.responses is not None:
        choices += [
            n for n in guessing.response_choices(table, recipe) if n in table.responses.numeric
        ]
    return [name for name in choices if name not in taken]
