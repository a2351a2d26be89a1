"""“by …” and “adjusted for …”: the predictors, their bends, and the covariates."""

from functools import partial
from typing import Any

import streamlit as st

from fusedapp.data.shaping import guessing, roles
from fusedapp.data.shaping.recipe import CALENDAR_COVARIATES
from fusedapp.data.shaping.steps.further import further_columns
from fusedapp.ui.explorer.controls import covariate_choices, including
from fusedapp.ui.messages import plain
from fusedapp.ui.pages.your_data.choosing import choose
from fusedapp.ui.pages.your_data.draft import Draft
from fusedapp.ui.pages.your_data.questions import checked
from fusedapp.ui.state import PageState
from fusedapp.ui.uploads import Upload, uploader
from fusedapp.words import question


def predictor_controls(draft: Draft) -> None:
    state, table, recipe = draft.state, draft.arranged, draft.recipe

    def chosen(names: tuple[str, ...]) -> dict[str, Any]:
        values = {"predictors": names, "bends": tuple(b for b in recipe.bends if b[0] in names)}
        if set(names) & set(recipe.covariates):
            values["covariates"] = tuple(name for name in recipe.covariates if name not in names)
        return values

    choices = likely = guessing.predictor_choices(table, recipe)
    if recipe.shape == "long":
        key = ("measures", recipe.time, recipe.site)
        own = table.memory.recall(key, lambda: roles.measures(table, recipe, table.numeric))
        likely = tuple(n for n in (*own, *further_columns(table, recipe)) if n != recipe.response)
    choose(
        state,
        "predictors",
        "By what? Choose one or more.",
        likely=likely,
        others=choices,
        chosen=recipe.predictors,
        store=chosen,
    )
    if recipe.bends or not recipe.preprocess:
        _bend_controls(draft)
    _further_controls(draft)


def _bend_controls(draft: Draft) -> None:
    state, bends = draft.state, dict(draft.recipe.bends)

    def switched(name: str, on: bool) -> dict[str, Any]:
        others = tuple(bend for bend in bends.items() if bend[0] != name)
        return {"bends": (*others, (name, None)) if on else others}

    def typed(name: str, values: str) -> dict[str, Any]:
        return checked("bends")(bends | {name: values})

    for name in including(draft.recipe.predictors[:8], *bends):
        st.toggle(
            plain(f"Let {name} bend"),
            help="One slope below a value and another above, as when both cold and heat do harm.",
            **state.bind(f"bends.{name}", name in bends, partial(switched, name)),
        )
        if name in bends:
            shown = ", ".join(f"{value:.10g}" for value in bends[name] or ())
            st.text_input(
                plain(f"{name} bends at"),
                placeholder="Chosen from the data",
                **state.bind(f"bend.{name}", shown, partial(typed, name)),
            )


def _further_controls(draft: Draft) -> None:
    state = draft.state
    uploads: tuple[Upload, ...] = state["further"] or ()

    def keep(chosen: tuple[str, ...]) -> dict[str, object]:
        kept = tuple(upload for upload in uploads if upload.name in chosen)
        return {"further": kept} | dict.fromkeys(("with_files", "predictors", "covariates"))

    if shown := tuple(including((upload.name for upload in uploads), *draft.recipe.with_files)):
        st.multiselect(
            "Further files", shown, select_all=False, **state.bind("with_files", shown, keep)
        )
    further_uploader(state, "Or add a file of more predictors", "further")


def further_uploader(state: PageState, label: str, name: str) -> None:
    def received(upload: Upload) -> None:
        kept = (other for other in state["further"] or () if other.name != upload.name)
        state.update({"further": (*kept, upload)})

    uploader(label, name, received)


def covariate_controls(draft: Draft) -> None:
    table, recipe = draft.arranged, draft.recipe
    choices = covariate_choices(table, recipe)
    usual = [name for name in (*reversed(CALENDAR_COVARIATES), recipe.site) if name in choices]
    choose(
        draft.state,
        "covariates",
        "What else moves the response?",
        likely=usual or choices[:8],
        others=choices,
        chosen=recipe.covariates,
        store=lambda names: {"covariates": names},
        title_of=partial(question.covariate, columns=table.columns),
    )
    if recipe.time:
        st.caption(
            "Whatever moves both the response and the predictors would pass for an effect. "
            "“Season” is a smooth curve through the dates, so it takes out slow trends too."
        )
