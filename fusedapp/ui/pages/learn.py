"""The lessons, then the model and its assumptions."""

import streamlit as st

from fusedapp.analysis.workload import is_quick
from fusedapp.data.sources.air_source import load_air_quality
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.plots.captioned import captioned
from fusedapp.plots.profiles import profile_figure
from fusedapp.plots.sliders import Slider
from fusedapp.ui import components
from fusedapp.ui.jobs import waiting
from fusedapp.ui.messages import heading, plain
from fusedapp.ui.pages.lessons import LESSONS, Lesson
from fusedapp.ui.state import PageState, number, one_of
from fusedapp.words import findings
from fusedapp.words.assumptions import check_assumptions

_TITLES = {name: title for name, (title, _) in LESSONS.items()} | {"model": "The model"}

_MODEL = r"""
Each observation has $g$ ordered groups of $p$ predictors:

$$y_i = b_0 + \sum_j x_{ij}^\top \beta_j + \varepsilon_i$$

Every estimator minimises

$$\sum_i \operatorname{loss}(y_i - \hat y_i) + n\lambda \sum_{j \ge 1} w_j \lVert \beta_j - \beta_{j-1} \rVert_q$$

| | plain: $w_j = 1$ | adaptive: $w_j$ from the plain fit |
| --- | --- | --- |
| loss $r^2$ | fused least squares | adaptive least squares |
| loss $r\,(\tau - [r < 0])$ | fused quantile | adaptive quantile |
| the paper's $\lambda$ | $(\ln n)^{1/2} / n$ | $(\ln n)^{5/2} / n$ |

The adaptive weight is $w_j = 1 / \max\big(n^{-1/2}, \sum_k |\hat\beta_{jk} - \hat\beta_{j-1,k}|^\gamma\big)$.
A **change point** is a group whose $\beta_j$ differs from the one before; it starts a **segment**.
"""  # noqa: E501

_ASSUMPTIONS = """
The paper's theory assumes a linear effect with few changes, no more coefficients than
observations, bounded predictors that are not nearly collinear, and independent errors. Least
squares also needs errors of finite variance; the quantile fits do not.
"""


def show() -> None:
    starts = {name: make().start for name, (_, make) in LESSONS.items()}
    values = {name: number(start, 0, float("inf")) for name, start in starts.items()}
    state = PageState("learn", {"lesson": one_of(_TITLES)} | values)
    heading("Seven short lessons")
    name, tab = state.tabs("lesson", _TITLES)
    with tab:
        if name == "model":
            _model()
        else:
            _lesson(state, name, LESSONS[name][1]())


def _lesson(state: PageState, name: str, lesson: Lesson) -> None:
    value = state[name] if state[name] in lesson.values else lesson.start
    words, chart = st.columns([1, 2.4], gap="large")
    with words:
        st.header(lesson.title, anchor=False)
        st.markdown(lesson.text)
        st.info(f"**Try it.** {lesson.question}")
        with st.expander("Answer"):
            st.markdown(lesson.answer)
    with chart:
        figure = profile_figure(
            lesson.data,
            lesson.panels(value),
            columns=lesson.columns,
            shared_axis=lesson.shared_axis,
        )
        components.live_chart(
            f"lesson-{name}",
            captioned(figure, f"lesson-{name}", lesson.title, lesson.data),
            [
                Slider(
                    name, lesson.label, lesson.help, values=lesson.values, value=value, context=name
                )
            ],
            on_move=state.update,
            frame=lambda _, at: lesson.panels(at),
        )


def _model() -> None:
    model, assumptions = st.columns([1.25, 1], gap="large")
    with model:
        st.header("The model", anchor=False)
        st.markdown(_MODEL)
        st.caption(f"From {findings.PAPER}.")
    with assumptions:
        st.header("What it assumes", anchor=False)
        st.markdown(_ASSUMPTIONS)
        data = st.session_state.get("explored") or load_air_quality().dataset()
        st.header("Your current data", anchor=False)
        st.caption(plain(data.source))
        if data.response_kind != "number":
            st.markdown("The paper's theory does not cover a count, or a yes or no.")
            return

        def check() -> list[str]:
            sample = Sample.of(data, standardize=True)
            residuals = sample.residuals(sample.fit(Settings().shape("adaptive_quantile")))
            return [
                f"{':material/check_circle:' if holds else ':orange[:material/warning:]'} "
                f"**{name}.** {plain(finding)}"
                for name, holds, finding in check_assumptions(data, residuals)
            ]

        key = ("assumptions", data.fingerprint)
        for line in (
            waiting.on_request("Check", key, lambda _: check(), unasked=is_quick(data)) or []
        ):
            st.markdown(line)
