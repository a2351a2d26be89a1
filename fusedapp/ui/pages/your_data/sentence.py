"""The question as the page's title. Each of its parts opens the choices behind it."""

from collections.abc import Callable

import streamlit as st

from fusedapp.data.shaping.recipe import AGGREGATES
from fusedapp.ui.messages import heading, plain
from fusedapp.ui.pages.your_data.draft import Draft
from fusedapp.ui.pages.your_data.group_controls import group_controls
from fusedapp.ui.pages.your_data.more_controls import more_controls
from fusedapp.ui.pages.your_data.predictor_controls import covariate_controls, predictor_controls
from fusedapp.ui.pages.your_data.response_controls import has_a_summary, response_controls
from fusedapp.ui.pages.your_data.row_controls import site_controls
from fusedapp.words import question

_EMS_A_LETTER, _EMS_A_PART = 0.45, 2


def sentence_of(draft: Draft) -> question.Sentence:
    recipe, data = draft.recipe, draft.data
    # A response with one value to a period has no summary, which only the data can tell.
    is_summarised = has_a_summary(draft) and (
        data is None or f"{AGGREGATES[recipe.aggregate]} of " in data.response
    )
    if recipe.shape == "long":
        has_groups = draft.has_an_order and recipe.predictors
        groups = question.groups(recipe, draft.step) if has_groups else ""
    else:
        groups = question.positions(data) if data else "its positions"
    return question.Sentence(
        response=question.response(recipe, is_summarised),
        predictors=question.predictors(recipe),
        groups=groups,
        rows=question.rows(recipe, draft.site_column),
        covariates=question.covariates(recipe, draft.arranged.columns),
    )


def show(draft: Draft) -> None:
    said = sentence_of(draft)

    def part(lead: str, name: str, words: str, controls: Callable[[Draft], None]) -> None:
        # The keys name the parts for question.css, and keep a part open while its words change.
        with st.container(horizontal=True, width="content", gap=None, key=f"part-{name}"):
            st.markdown(lead, width="content")
            panel = st.popover(plain(words or "choose…"), key=f"choice-{name}")
            with panel.container(key=f"choices-{name}"):
                controls(draft)

    ems = _EMS_A_LETTER * len(str(said)) + _EMS_A_PART * len([*filter(None, said)])
    st.html(f"<style>.st-key-sentence {{ --ems: {ems:.0f}; }}</style>")
    with st.container(horizontal=True, vertical_alignment="center", gap=None, key="sentence"):
        with st.container(key="spoken"):
            heading(str(said) if draft.is_settled else "What is your question?")
        part("Explain", "response", said.response, response_controls)
        part("by", "predictors", said.predictors, predictor_controls)
        part("over", "groups", said.groups, group_controls)
        if said.rows:
            part("in", "rows", said.rows, site_controls)
        part("adjusted for", "covariates", said.covariates, covariate_controls)
        with st.popover("More", type="tertiary", key="more"), st.container(key="choices-more"):
            more_controls(draft)
