"""“over …”: the parts of a cycle, lags and where they count from, or a stretch of a curve."""

import re
from dataclasses import replace
from typing import Any

import streamlit as st

from fusedapp.data.shaping.guessing import usual_lags
from fusedapp.data.shaping.proposing import GROWING_SEASONS
from fusedapp.data.shaping.recipe import MAX_LAG
from fusedapp.data.times.cycles import CYCLES, DAY
from fusedapp.data.times.spacing import step_name
from fusedapp.ui.pages.your_data.draft import Draft
from fusedapp.ui.pages.your_data.layout_controls import NO_LAGS, layout_controls
from fusedapp.ui.pages.your_data.questions import checked
from fusedapp.words import question

_LAST_LAGS = {"day": (7, 14, 21, 60, 150), "week": (4, 11, 26), "month": (5, 11, 23)}
_PREPROCESSING = {"": "None", "snv": "SNV", "derivative": "First derivative"}
_DAY_OF_YEAR = re.compile(r"(?<=^\d{4}-)\d\d-\d\d")
_ORIGINS = {  # whether from a fixed day, and whether forward
    "Back from the response's date": (False, False),
    "Back from a day of the year": (True, False),
    "Forward from the response's date": (False, True),
    "Forward from a day of the year": (True, True),
}


def group_controls(draft: Draft) -> None:
    state, recipe = draft.state, draft.recipe
    if not draft.has_an_order:
        layout_controls(draft)
        return
    if recipe.shape == "long":
        _usual_groups(draft)
    if recipe.lags:
        _lag_controls(draft)
    else:
        shown = "-".join(f"{end:.10g}" for end in recipe.groups or ())
        st.text_input(
            "Only from … to",
            placeholder="All",
            help="The first and last, in the file's own numbers: 7-17, Apr-Sep or 1100-1600.",
            **state.bind("groups", shown, checked("groups")),
        )
    if recipe.shape == "wide" or recipe.preprocess:
        st.pills(
            "Preprocess each curve",
            _PREPROCESSING,
            required=True,
            format_func=_PREPROCESSING.__getitem__,
            **state.bind("preprocess", recipe.preprocess),
        )


def _usual_groups(draft: Draft) -> None:
    recipe, step = draft.recipe, draft.step
    first, usual = usual_lags(recipe, step)
    unit = step_name(step or DAY)
    # A cycle needs two rows to a period.
    cycles = [k for k, c in CYCLES.items() if 2 * (step or 0) <= c.seconds * len(c.groups)]
    cycles = [k for k in cycles if CYCLES[k].seconds >= 0.9 * (step or 0) or k == "hours"]
    choices: list[dict[str, Any]] = [NO_LAGS | {"cycle": name} for name in cycles]
    kept = {"after": recipe.after, "before": recipe.before, "lag_step": 1}
    choices += [kept | {"lags": (first, last)} for last in _LAST_LAGS.get(unit, (usual,))]
    if unit == "month":
        choices.append(kept | {"after": False} | GROWING_SEASONS)

    def words(choice: dict[str, Any]) -> str:
        values: dict[str, Any] = {"lags": None, "groups": None}
        values |= {name: value for name, value in choice.items() if value is not None}
        return question.groups(replace(recipe, **values), step)

    now = words({"lags": recipe.lags})
    ways = {words(choice): choice for choice in choices}
    forgotten = dict.fromkeys(("groups", "next_period", "months"))
    st.pills(
        "Over which times?",
        [*ways, *([] if now in ways else [now])],
        required=True,
        **draft.state.bind("cycle", now, lambda chosen: ways[chosen] | forgotten),
    )


def _lag_controls(draft: Draft) -> None:
    state, recipe, data = draft.state, draft.recipe, draft.data
    assert recipe.lags is not None
    (first, last), (left, middle, right) = recipe.lags, st.columns(3, gap="xsmall")

    def store(**values: Any) -> dict[str, Any]:
        """The others may be only proposed, and would not be once the lags are chosen."""
        return {"lags": recipe.lags, "lag_step": recipe.lag_step, "before": recipe.before} | values

    bound = state.bind("first_lag", first, lambda lag: store(lags=(lag, last)))
    left.number_input("First lag", 0, last - 1, **bound)
    bound = state.bind("last_lag", last, lambda lag: store(lags=(first, lag)))
    middle.number_input("Last lag", first + 1, MAX_LAG, **bound)
    bound = state.bind("lag_step", recipe.lag_step, lambda steps: store(lag_step=steps))
    right.number_input(
        f"{step_name(draft.step or DAY).capitalize()}s in a lag", 1, MAX_LAG, **bound
    )
    _origin_controls(draft)
    if recipe.working_days is not None or (data and data._origin.recipe.working_days):
        st.toggle("Working days", **state.bind("working_days", recipe.working_days is not False))


def _origin_controls(draft: Draft) -> None:
    state, recipe, data = draft.state, draft.recipe, draft.data

    def chosen(words: str) -> dict[str, Any]:
        is_fixed, after = _ORIGINS[words]
        labels = data.index if data else ()
        days = sorted(found[0] for label in labels if (found := _DAY_OF_YEAR.search(label)))
        day = recipe.before or (days or ["01-01", "12-31"])[0 if after else -1]
        return {"before": day if is_fixed else "", "after": after}

    now = next(k for k, way in _ORIGINS.items() if way == (bool(recipe.before), recipe.after))
    st.selectbox("Counted", _ORIGINS, **state.bind("origin", now, chosen))
    if recipe.before:
        st.text_input(
            "The day of lag 0",
            help="A month and a day, such as 05-20 or 20 May, in the year of each response.",
            **state.bind("before", recipe.before, checked("before")),
        )
