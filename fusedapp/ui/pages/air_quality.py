"""The landing page: temperature and humidity against benzene."""

from dataclasses import replace
from typing import Any

import streamlit as st

from fusedapp.data.air_quality import HUMIDITIES, air_quality_recipe, peak_hours
from fusedapp.data.air_source import AirSource, air_source_from_upload, load_air_quality
from fusedapp.data.recipe import Recipe
from fusedapp.export.saved import Saved
from fusedapp.ui.explorer import layout
from fusedapp.ui.explorer.controls import selection_controls
from fusedapp.ui.explorer.view import View
from fusedapp.ui.messages import explained, heading, plain
from fusedapp.ui.state import PageState, Parameter, one_of, some_of

_SELECTION = ("covariates", "start", "end", "weekdays")
_NAMES = {"T": "Temperature (°C)", "RH": "Relative humidity (%)", "AH": "Absolute humidity"}
_DATE = Parameter(None, lambda text: Recipe(start=text).start)


def show() -> None:
    source = st.session_state.get("air.upload") or load_air_quality()
    columns = ("weekend", "month", *source.table.numeric)
    state = PageState(
        "air_quality",
        layout.PARAMETERS
        | {"humidity": one_of(HUMIDITIES), "start": _DATE, "end": _DATE}
        | {"covariates": some_of((), columns), "weekdays": some_of((), range(7))},
    )
    heading("When in the day does the weather's link to benzene change?")
    with st.container():
        if source.synthetic:
            _stand_in_notice(source)
    layout.explore(lambda: _view(state, source), lambda: _data_controls(state, source))


def _recipe(source: AirSource, humidity: str, **chosen: Any) -> Recipe:
    key = ("air", humidity, *chosen.items())
    return source.table.memory.recall(
        key, lambda: air_quality_recipe(source.table, humidity, **chosen)
    )


def _view(state: PageState, source: AirSource) -> View:
    humidity, chosen = state["humidity"], {name: state[name] for name in _SELECTION}
    recipe = _recipe(source, humidity, **chosen)
    data = source.table.memory.recall(
        ("labelled", recipe),
        lambda: replace(
            source.dataset(humidity, **chosen),
            variables=(_NAMES["T"], _NAMES[humidity]),
            response="daily maximum benzene (µg/m³)",
        ),
    )
    return View(
        data=data,
        state=state,
        made_by=Saved(recipe=recipe),
        values_of=_values_of,
        file=source.table.name if "air.upload" in st.session_state else None,
        peak_hours=lambda: peak_hours(source.table, data),
        remake=lambda other: _view(other, source),
        reserve=View.reserve + 60 * source.synthetic,
    )


def _data_controls(state: PageState, source: AirSource) -> None:
    st.header("Data")
    st.caption(
        "Hourly temperature and humidity against each day's highest benzene (µg/m³), "
        f"from {source.origin}."
    )
    st.radio(
        "Humidity",
        HUMIDITIES,
        format_func={"RH": "Relative", "AH": "Absolute"}.get,
        horizontal=True,
        **state.bind("humidity"),
    )
    recipe = _recipe(source, state["humidity"], covariates=state["covariates"])
    selection_controls(state, source.table, recipe)


def _values_of(saved: Saved) -> dict[str, Any]:
    if saved.recipe is None or saved.recipe.predictors not in [("T", h) for h in HUMIDITIES]:
        return {}
    chosen = {name: getattr(saved.recipe, name) for name in _SELECTION}
    return chosen | {"humidity": saved.recipe.predictors[1]}


def _stand_in_notice(source: AirSource) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(
            "**Synthetic data**, not measurements. " + plain(source.problem or ""),
            icon=":material/science:",
        )
        if st.button("Retry"):
            load_air_quality(retry=True)
            st.rerun()
        with st.popover("Upload the UCI file"):
            st.caption("AirQualityUCI.csv, its workbook or their zip. It stays in this session.")
            upload = st.file_uploader("The UCI file", label_visibility="collapsed")
            with explained():
                if upload is not None:
                    found = air_source_from_upload(upload.getvalue(), upload.name)
                    st.session_state["air.upload"] = found
                    st.rerun()
    if source.pending:
        _watch_download()


@st.fragment(run_every=2)
def _watch_download() -> None:
    if not load_air_quality().pending:
        st.rerun()
