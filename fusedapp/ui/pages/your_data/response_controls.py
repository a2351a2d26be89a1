"""“Explain …”: the response, its kind, its summary and a count's exposure."""

from dataclasses import replace
from typing import Any

import streamlit as st

from fusedapp.data.shaping import guessing
from fusedapp.data.shaping.families import find_families, match_family
from fusedapp.data.shaping.kinds import KIND_TITLES, suggested_kind
from fusedapp.data.shaping.proposing import likely_responses
from fusedapp.data.shaping.recipe import AGGREGATES
from fusedapp.data.shaping.steps.further import further_columns
from fusedapp.data.shaping.steps.outcome import worded_columns
from fusedapp.names import match
from fusedapp.ui.explorer.controls import including
from fusedapp.ui.explorer.lam_controls import for_another_loss
from fusedapp.ui.pages.your_data import files
from fusedapp.ui.pages.your_data.choosing import choose
from fusedapp.ui.pages.your_data.draft import Draft
from fusedapp.ui.state import PageState
from fusedapp.ui.uploads import Upload, uploader
from fusedapp.words.kinds import SUGGESTIONS


def response_controls(draft: Draft) -> None:
    state, recipe = draft.state, draft.recipe
    _column_controls(draft)
    _kind_controls(draft)
    if has_a_summary(draft):
        st.pills(
            "Summarised by its",
            AGGREGATES,
            required=True,
            format_func=AGGREGATES.__getitem__,
            **state.bind("aggregate", recipe.aggregate),
        )
    if recipe.each_record is not None and (recipe.response_file or not draft.site_column):
        st.toggle("Each record is an observation", **state.bind("each_record", recipe.each_record))
    if recipe.response_file:
        here = _for_another_response(state) | {"response": None, "response_file": ""}
        st.button("Use a column of the first file", on_click=state.update, args=(here,))
    responses_uploader(draft, "Or take it from another file", "responses")


def has_a_summary(draft: Draft) -> bool:
    """The response may have several readings to an observation."""
    table, recipe = draft.arranged, draft.recipe
    if match_family(table, recipe.response) and not match(recipe.response, table.columns):
        return True
    is_pooled = not recipe.lags or recipe.each_record is False
    return bool(recipe.shape == "long" and recipe.time and is_pooled and not recipe.each_record)


def responses_uploader(draft: Draft, label: str, name: str) -> None:
    state = draft.state
    is_awaited = bool(draft.recipe.response_file) and draft.table.responses is None

    def received(upload: Upload) -> None:
        forgotten = {"response_file": None}
        if not is_awaited:  # or a settings file has chosen these
            forgotten |= dict.fromkeys(["response", "response_ending", "each_record"])
            forgotten |= _for_another_response(state)
        state.update(forgotten | {"responses": upload})

    uploader(label, name, received)


def _for_another_response(state: PageState) -> dict[str, Any]:
    """What was said of one response does not hold for the next."""
    if state["response"] is None and state["response_kind"]:  # a link's, awaiting its response
        return {"exposure": None}
    return for_another_loss(state) | dict.fromkeys(("response_kind", "aggregate", "exposure"))


def _column_controls(draft: Draft) -> None:
    state, table, recipe = draft.state, draft.arranged, draft.recipe

    def chosen(name: str) -> dict[str, Any]:
        values = _for_another_response(state) | {"response": name}
        if recipe.predictors == (name,) and recipe.shape == "long":
            values["predictors"] = None
        for part in ("predictors", "covariates"):
            if name in (state[part] or ()) and part not in values:
                values[part] = tuple(other for other in state[part] if other != name) or None
        return values | {"bends": tuple(bend for bend in recipe.bends if bend[0] != name)}

    others = [*table.memory.recall(("worded", table.responses), lambda: worded_columns(table))]
    others += guessing.response_choices(table, recipe)
    for sheet in files.response_tables(state, table) if table.responses else ():
        others += guessing.response_choices(replace(table, responses=sheet), recipe)
    likely = table.memory.recall(("responses", recipe), lambda: likely_responses(table, recipe))
    choose(
        state,
        "response",
        "What is to be explained?",
        likely=likely,
        others=others,
        chosen=recipe.response,
        store=chosen,
    )


def _kind_controls(draft: Draft) -> None:
    state, recipe = draft.state, draft.recipe

    def chosen(kind: str) -> dict[str, Any]:
        forgotten = dict.fromkeys(("aggregate", "exposure", "log_response"))
        return for_another_loss(state) | forgotten | {"response_kind": kind}

    suggested = suggested_kind(draft.data) if draft.data else ""
    # With no data, the kind may be what they were refused for.
    if suggested or recipe.response_kind != "number" or recipe.exposure or not draft.data:
        st.pills(
            "Fitted as",
            KIND_TITLES,
            required=True,
            format_func=KIND_TITLES.__getitem__,
            help="A number gets the paper's four fits. A count gets two Poisson fits, and a yes or "
            "no two logistic ones.",
            **state.bind("response_kind", recipe.response_kind, chosen),
        )
    if suggested:
        st.caption(SUGGESTIONS[suggested])
    if recipe.response_kind == "count":
        st.selectbox(
            "Exposure",
            including(_exposure_choices(draft), recipe.exposure),
            index=None,
            placeholder="None",
            help="The population or the time at risk. The fits are then of the rate.",
            **state.bind("exposure", recipe.exposure or None, lambda n: {"exposure": n or ""}),
        )


def _exposure_choices(draft: Draft) -> list[str]:
    table, recipe = draft.arranged, draft.recipe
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
