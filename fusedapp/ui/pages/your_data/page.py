"""Your data: first the question, and then the explorer on its answer."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import streamlit as st

from fusedapp.data.ambiguity import questions_in
from fusedapp.data.dataset import Dataset
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.build import build_dataset
from fusedapp.data.shaping.proposing import PROPOSED, is_the_only_question, propose
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.sources.examples import EXAMPLES
from fusedapp.export.saved import Saved
from fusedapp.names import listed
from fusedapp.ui import components
from fusedapp.ui.explorer import layout
from fusedapp.ui.explorer.view import View
from fusedapp.ui.jobs import turns, work
from fusedapp.ui.messages import heading, plain, refuse
from fusedapp.ui.pages.your_data import about, files, opening, questions, sentence, welcome
from fusedapp.ui.pages.your_data.arrivals import place_arrivals
from fusedapp.ui.pages.your_data.draft import Draft
from fusedapp.ui.pages.your_data.file_controls import previews, reading_controls
from fusedapp.ui.pages.your_data.predictor_controls import further_uploader
from fusedapp.ui.pages.your_data.response_controls import responses_uploader
from fusedapp.ui.state import PageState
from fusedapp.ui.uploads import uploader

_STYLE = Path(__file__).with_name("question.css")


def show() -> None:
    state = opening.page_state()
    st.html(_STYLE)
    if not opening.is_open(state):
        work.await_job(None)
        welcome.show(state)
        return
    # The parts keep their places whether or not they hold anything, and so do the open choices.
    above = st.container()
    row = st.container(key="title-row")
    with (below := st.container()):
        if state["arrived"]:
            with st.spinner("Finding what each file holds…", show_time=True):
                place_arrivals(state)
            st.rerun()
        if state["problem"]:
            refuse(state["problem"])
        table, draft = _read(state), None
    if table is not None:
        with below, st.spinner("Arranging the rows…", show_time=True):
            if draft := _drafted(state, table):
                with row, turns.in_front():  # the chart comes after it
                    sentence.show(draft)
    if draft is None:
        with row:
            heading(files.files_of(state).first.name)
        _unread(state, table)
        return
    if draft.is_settled:
        above.empty()  # at once, and not when the fits are done
        layout.explore(partial(_view, draft), partial(about.sidebar, draft))
        return
    work.await_job(None)
    with above, st.container(key="asking"):
        previews(draft.table, rows=4)
        st.markdown("**What is your question?** This is our guess. Click any part to change it.")
    _offer(draft)


def _read(state: PageState) -> Table | None:
    names = listed([upload.name for upload in files.files_of(state).all])
    with questions.asking(state), st.spinner(plain(f"Reading {names}…"), show_time=True):
        return files.with_others(state, files.first_table(state))
    return None


def _drafted(state: PageState, table: Table) -> Draft | None:
    """With its data, unless something is lacking, refused or in doubt."""
    draft = None
    with questions.asking(state):
        draft = Draft.of(state, table)
        _skip_the_question_or_not(draft)
        if not _asks_for_a_file(draft):
            draft.data = _outline(draft)
    return draft


def _skip_the_question_or_not(draft: Draft) -> None:
    state, recipe = draft.state, draft.recipe
    if state["unasked"] == "link" and state["site"] is None and draft.site_column:
        state.update({"unasked": None})  # no link says what to do with sites
        st.rerun()
    if draft.is_settled:
        return
    is_untouched = all(state[name] is None for name in PROPOSED)
    if is_untouched and is_the_only_question(draft.table, recipe):
        state.update({"unasked": "the only question"})
        st.rerun()


def _asks_for_a_file(draft: Draft) -> bool:
    """Whether a part of the question must be in a file that has not come yet."""
    state, table, recipe = draft.state, draft.table, draft.recipe
    name = files.files_of(state).first.name
    if recipe.response_file and table.responses is None:
        responses_uploader(draft, plain(f"Now bring {recipe.response_file}."), "awaited")
    elif lacking := [n for n in recipe.with_files if n not in [f.name for f in table.further]]:
        further_uploader(state, plain(f"Now bring {listed(lacking)}."), "awaited")
    elif not recipe.response and table.numeric:
        cause = f"Nothing in {name} looks like a response."
        if table.read_as.transpose:
            cause = "Each column was read as a sample, and none as the response."
        st.info(plain(f"{cause} Add the file that holds it, or choose it above."))
        responses_uploader(draft, "The file of responses", "awaited")
    elif state["predictors"] is None and table.numeric and not recipe.predictors:
        st.info(plain(f"{name} seems to hold responses. Add the file of what may explain them."))
        _predictors_uploader(state, "The file of predictors, such as the daily weather")
    else:
        return False
    return True


def _predictors_uploader(state: PageState, label: str) -> None:
    uploader(label, "awaited", partial(opening.add_files, state))


def _outline(draft: Draft) -> Dataset | None:
    """The data before any bends, which take longer. None while their owner is being asked."""
    state, recipe = draft.state, draft.dated
    data = _built(draft, replace(recipe, bends=()), "outline")
    is_as_saved = state["loaded"] and recipe == replace(
        state["loaded"], response_file=recipe.response_file, with_files=recipe.with_files
    )
    if (asked := questions_in(data.warnings)) and not is_as_saved:
        questions.ask(state, asked[0], asked[0].answers)
        return None
    return data


def _built(draft: Draft, recipe: Recipe, memory: str) -> Dataset:
    table, example = draft.table, EXAMPLES.get(draft.state["example"])

    def build() -> Dataset:
        data = build_dataset(table, recipe)
        return example.marked(data, recipe, propose(table, {})) if example else data

    return work.session_memory(memory, 1).recall((table, recipe), build)


def _view(draft: Draft) -> View | None:
    state, recipe, data = draft.state, draft.dated, draft.data
    if data is None:
        return None
    if recipe.bends:
        bending = listed([name for name, _ in recipe.bends])
        with st.spinner(plain(f"Finding where {bending} bends…"), show_time=True):
            data = _built(draft, recipe, "dataset")
    reading = replace(files.reading_of(state), transpose=draft.table.read_as.transpose)
    return View(
        data=data,
        state=state,
        made_by=Saved(recipe=recipe, reading=reading),
        values_of=opening.values_of,
        file=files.files_of(state).first.name,
    )


def _offer(draft: Draft) -> None:
    state, data = draft.state, draft.data
    if data is not None:
        st.markdown(plain(about.used(data)))
    with st.container(horizontal=True, vertical_alignment="center"):
        if data is not None:
            accepted = {name: getattr(draft.recipe, name) for name in PROPOSED}
            accepted |= {"accepted": True, "problem": None}
            st.button("Show the answer", type="primary", on_click=state.update, args=(accepted,))
        with st.popover("Add a file", type="tertiary"):
            uploader(
                "Of responses, of more predictors, or of settings",
                "added",
                partial(opening.add_files, state),
                accept_multiple_files=True,
            )
        st.button("Close this file", type="tertiary", on_click=opening.close, args=(state,))
    if draft.recipe.predictors == (draft.recipe.response,):
        _predictors_uploader(state, "To explain it by more than its own past, add that file")
    components.preload()


def _unread(state: PageState, table: Table | None) -> None:
    """The way that it is read may be the cure."""
    work.await_job(None)
    if table is not None:
        previews(table, rows=4)
    with st.expander("How it is read"):
        reading_controls(state, table)
    if state["responses"] or state["further"]:
        alone = dict.fromkeys(("responses", "further", "response_file", "with_files", *PROPOSED))
        first = plain(files.files_of(state).first.name)
        st.button(f"Go on with {first} alone", on_click=state.update, args=(alone,))
    about.another_file(state)
