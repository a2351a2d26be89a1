"""Sidebar controls that several pages share."""

import datetime as dt
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import streamlit as st

from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.build import date_range
from fusedapp.data.shaping.families import find_families
from fusedapp.data.shaping.recipe import CALENDAR_COVARIATES, Recipe
from fusedapp.data.shaping.steps.further import further_columns
from fusedapp.data.times.cycles import CYCLES, MONTHS, WEEKDAYS
from fusedapp.model.settings import Settings
from fusedapp.plots.sliders import ladder, with_values
from fusedapp.ui.explorer import lam_controls
from fusedapp.ui.explorer.view import View
from fusedapp.ui.state import MODEL, PageState


def model_controls(view: View) -> None:
    state = view.state
    st.header("Model")
    st.toggle("Intercept", help="Fit an unpenalised constant too.", **state.bind("intercept"))
    st.toggle(
        "Standardise",
        help="Penalise each variable in units of its standard deviation, pooled over the groups. "
        "Tables stay in your units.",
        **state.bind("standardize"),
    )
    with st.expander("Which groups matter?", expanded=False):
        st.select_slider(
            "Second penalty",
            with_values(_sparse_values(view), state["sparse_lam"]),
            format_func=lambda value: f"{value:.3g}" if value else "off",
            help="A penalty on the size of β itself, which sets whole groups exactly to zero. "
            "Fusion alone never does that.",
            **state.bind("sparse_lam", float(state["sparse_lam"])),
        )
    st.toggle("Same y-axis", help="Draw the fits on one scale.", **state.bind("shared_axis"))
    if reset := one_click_changes(view).get("reset"):
        st.button(
            "Reset the model",
            icon=":material/restart_alt:",
            width="stretch",
            help="Restore λ, γ, τ, q and the switches to how the page opens.",
            key=state.widget_key("reset"),
            on_click=state.update,
            args=(reset,),
        )


def one_click_changes(view: View) -> dict[str, Mapping[str, Any]]:
    """By widget, the values that one click of it sets."""
    state, opening = view.state, view.state.defaults(*MODEL)
    if view.data.response_kind != "number":  # even where the page opens without one
        opening["intercept"] = True
    changes: dict[str, Mapping[str, Any]] = {**lam_controls.one_click_change(state)}
    changes |= {name: {name: not state[name]} for name in ("intercept", "standardize")}
    if Settings(**opening) != view.settings:
        changes["reset"] = opening
    return changes | dict(view.switches or {})


def _sparse_values(view: View) -> list[float]:
    """Up to about where every group is zero, for either loss."""
    sample = view.sample
    y = sample.y - np.median(sample.y) * sample.intercept
    pulls = np.stack([2 * (sample.y - sample.y.mean() * sample.intercept), np.sign(y) / 2])
    sizes = np.linalg.norm((pulls @ sample.design.X).reshape(2, sample.g, sample.p), axis=2)
    ends = [float(end) for end in sizes.max(axis=1) / sample.n if end > 0] or [1.0]
    return ladder(min(ends) * 1e-3, max(ends))


def including(options: Iterable[Any], *chosen: Any) -> list[Any]:
    """A widget must offer what it shows, which a loaded settings file may have chosen."""
    return list(dict.fromkeys([*options, *filter(None, chosen)]))


def covariate_choices(table: Table, recipe: Recipe) -> list[str]:
    taken = {*recipe.time, *recipe.predictors, *([] if recipe.next_period else [recipe.response])}
    if recipe.shape == "wide":
        taken |= {name for family in find_families(table) for name in family.columns.values()}
    columns = [*table.columns, *(table.responses.columns if table.responses else ())]
    columns += further_columns(table, recipe, numeric=False)
    calendar = [name for name in CALENDAR_COVARIATES if _has_weekdays(recipe) or "week" not in name]
    return [*(calendar if recipe.time else ()), *(name for name in columns if name not in taken)]


def _has_weekdays(recipe: Recipe) -> bool:
    return recipe.shape == "wide" or bool(recipe.lags) or CYCLES[recipe.cycle].period == "day"


def selection_controls(state: PageState, table: Table, recipe: Recipe) -> None:
    """Covariates, and the filters on dates and weekdays."""
    st.multiselect(
        "Adjust for",
        including(covariate_choices(table, recipe), *recipe.covariates),
        placeholder="Nothing",
        select_all=False,
        help="What else moves the response, such as the weekday or a smooth trend. Unpenalised.",
        **state.bind("covariates", recipe.covariates, keeps_typing=True),
    )
    with st.expander("Filter by date"):
        date_controls(state, table, recipe)


def date_controls(state: PageState, table: Table, recipe: Recipe, by_month: bool = False) -> None:
    first, last = date_range(table, recipe) or (None, None)
    for name, label, edge in (("start", "From", first), ("end", "To", last)):
        shown = state[name] or edge
        st.date_input(
            label,
            None,
            min_value=dt.date.min,
            max_value=dt.date.max,
            format="YYYY-MM-DD",
            **state.bind(
                name,
                shown and dt.date.fromisoformat(shown),
                lambda day, name=name: {name: day and day.isoformat()},  # type: ignore[misc]
            ),
        )
    is_yearly = recipe.shape == "long" and not recipe.lags and recipe.cycle == "months"
    if by_month and (recipe.months or not is_yearly):
        st.pills(
            "Only these months",
            range(1, 13),
            selection_mode="multi",
            format_func=lambda month: MONTHS[month - 1][:3],
            help="Of the responses. Their lags may reach into other months.",
            **state.bind("months", recipe.months),
        )
    if not _has_weekdays(recipe) and not recipe.weekdays:
        return
    st.pills(
        "Only these days",
        range(7),
        selection_mode="multi",
        format_func=lambda day: WEEKDAYS[day][:3],
        **state.bind("weekdays", state["weekdays"] or ()),
    )
