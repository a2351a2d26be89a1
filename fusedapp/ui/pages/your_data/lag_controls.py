"""What the groups are: the parts of a cycle, or lags and where they count from."""

import re
from typing import Any

import streamlit as st

from fusedapp.data.dataset import Dataset
from fusedapp.data.shaping.guessing import usual_lags
from fusedapp.data.shaping.recipe import MAX_LAG, Recipe
from fusedapp.data.times.cycles import CYCLES, DAY
from fusedapp.data.times.spacing import step_name
from fusedapp.ui.explorer.controls import including
from fusedapp.ui.pages.your_data.questions import checked
from fusedapp.ui.state import PageState

_LAGS = "Lags"
_DAY_OF_YEAR = re.compile(r"(?<=^\d{4}-)\d\d-\d\d")
NO_LAGS = dict.fromkeys(("lags", "before", "after", "lag_step", "working_days"))
_ORIGINS = {  # whether from a fixed day, and whether forward
    "Back from the response's date": (False, False),
    "Back from a day of the year": (True, False),
    "Forward from the response's date": (False, True),
    "Forward from a day of the year": (True, True),
}


def group_controls(
    state: PageState, recipe: Recipe, step: int | None, data: Dataset | None
) -> None:
    unit = step_name(step or DAY)

    def chosen(name: str) -> dict[str, Any]:
        choice = {"lags": usual_lags(recipe, step)} if name == _LAGS else {"cycle": name} | NO_LAGS
        return choice | dict.fromkeys(("groups", "next_period", "months"))

    # A cycle needs two rows to a period.
    cycles = [k for k, c in CYCLES.items() if 2 * (step or 0) <= c.seconds * len(c.groups)]
    st.selectbox(
        "Groups",
        including([*cycles, _LAGS], *([] if recipe.lags else [recipe.cycle])),
        format_func=lambda name: CYCLES[name].title if name in CYCLES else f"Lags, in {unit}s",
        **state.bind("cycle", _LAGS if recipe.lags else recipe.cycle, chosen),
    )
    if not recipe.lags:
        return
    (first, last), (left, middle, right) = recipe.lags, st.columns(3, gap="xsmall")
    bound = state.bind("first_lag", first, lambda lag: {"lags": (lag, last)})
    left.number_input("First lag", 0, last - 1, **bound)
    bound = state.bind("last_lag", last, lambda lag: {"lags": (first, lag)})
    middle.number_input("Last lag", first + 1, MAX_LAG, **bound)
    bound = state.bind("lag_step", recipe.lag_step)
    right.number_input("Steps each", 1, MAX_LAG, **bound)
    _origin_controls(state, recipe, data)
    if recipe.working_days is not None or (data and data._origin.recipe.working_days):
        st.toggle("Working days", **state.bind("working_days", recipe.working_days is not False))


def _origin_controls(state: PageState, recipe: Recipe, data: Dataset | None) -> None:
    def chosen(words: str) -> dict[str, Any]:
        is_fixed, after = _ORIGINS[words]
        labels = data.index if data else ()
        days = sorted(found[0] for label in labels if (found := _DAY_OF_YEAR.search(label)))
        day = recipe.before or (days or ["01-01", "12-31"])[0 if after else -1]
        return {"before": day if is_fixed else None, "after": after}

    now = next(k for k, way in _ORIGINS.items() if way == (bool(recipe.before), recipe.after))
    st.selectbox("Counted", _ORIGINS, **state.bind("origin", now, chosen))
    if recipe.before:
        st.text_input(
            "The day of lag 0",
            help="A month and a day, such as 05-20 or 20 May, in the year of each response.",
            **state.bind("before", recipe.before, checked("before")),
        )
