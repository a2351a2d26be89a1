"""The landing page: temperature and humidity against benzene."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlsplit

import streamlit as st

from fusedapp.data.dataset import Dataset
from fusedapp.data.shaping.air_quality import HUMIDITIES, air_quality_recipe, peak_hours
from fusedapp.data.shaping.recipe import CALENDAR_COVARIATES, Recipe
from fusedapp.data.sources.air_source import (
    AirSource,
    air_source_from_upload,
    keep_upload,
    load_air_quality,
)
from fusedapp.errors import InputError
from fusedapp.export.saved import Saved
from fusedapp.ui.explorer import layout
from fusedapp.ui.explorer.controls import selection_controls
from fusedapp.ui.explorer.view import View
from fusedapp.ui.hosts import LOCAL_NAMES
from fusedapp.ui.messages import explained, plain, refuse
from fusedapp.ui.state import OPENS_TUNED, PageState, Parameter, one_of, some_of
from fusedapp.ui.uploads import Upload, uploader

_SELECTION = ("covariates", "start", "end", "weekdays")
_NAMES = {"T": "Temperature (°C)", "RH": "Relative humidity (%)", "AH": "Absolute humidity"}
_DATE = Parameter(None, lambda text: Recipe(start=text).start)
_PARAMETERS = (
    layout.PARAMETERS
    | OPENS_TUNED
    | {"humidity": one_of(HUMIDITIES), "start": _DATE, "end": _DATE}
    | {"weekdays": some_of((), range(7)), "bends": some_of((), _NAMES)}
)


def show() -> None:
    with st.spinner("Loading the air quality data…"):
        source = st.session_state.get("air.upload") or load_air_quality()
    columns = (*CALENDAR_COVARIATES, *source.table.numeric)
    state = PageState("air_quality", _PARAMETERS | {"covariates": some_of((), columns)})
    layout.title_row("In which hours does the weather go with more benzene?")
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
    chosen["bends"] = tuple(name for name in state["bends"] if name in ("T", humidity))
    recipe = _recipe(source, humidity, **chosen)
    data = source.table.memory.recall(
        ("labelled", recipe), lambda: _labelled(source.dataset(humidity, **chosen), humidity)
    )
    return View(
        data=data,
        state=state,
        made_by=Saved(recipe=recipe),
        values_of=_values_of,
        file=source.table.name if "air.upload" in st.session_state else None,
        peak_hours=lambda: peak_hours(source.table, data),
        remake=lambda other: _view(other, source),
        switches={"humidity": {"humidity": "AH" if humidity == "RH" else "RH"}},
    )


def _labelled(data: Dataset, humidity: str) -> Dataset:
    names = (_NAMES["T"], _NAMES[humidity])
    bends = data._bends and replace(data._bends, names=names)
    variables = bends.variables if bends else names
    return replace(
        data, variables=variables, response="daily maximum benzene (µg/m³)", _bends=bends
    )


def _data_controls(state: PageState, source: AirSource) -> None:
    st.header("Data")
    st.caption(
        "Hourly temperature and humidity against each day's highest benzene (µg/m³), "
        f"from {source.origin}."
    )
    if "air.upload" in st.session_state:
        _offer_to_keep()
    st.radio(
        "Humidity",
        HUMIDITIES,
        format_func={"RH": "Relative", "AH": "Absolute"}.get,
        horizontal=True,
        **state.bind("humidity"),
    )
    if state["bends"]:  # which only a doubt's cure, or a link, brings here
        st.multiselect("Let bend", _NAMES, format_func=_NAMES.__getitem__, **state.bind("bends"))
    recipe = _recipe(source, state["humidity"], covariates=state["covariates"])
    selection_controls(state, source.table, recipe)


def _offer_to_keep() -> None:
    # On a shared server, one visitor's file must not become everyone's.
    host = urlsplit(st.context.url or "").hostname
    if not {host, st.get_option("server.address")} <= set(LOCAL_NAMES):
        st.caption("It stays in this session only.")
    elif st.button(
        "Keep it on this computer", help="Saves it in the cache, for every later visit."
    ):
        with explained():
            keep_upload(*st.session_state["air.file"])
            del st.session_state["air.upload"], st.session_state["air.file"]
            st.rerun()


def _values_of(saved: Saved) -> dict[str, Any]:
    if saved.recipe is None or saved.recipe.predictors not in [("T", h) for h in HUMIDITIES]:
        return {}
    chosen = {name: getattr(saved.recipe, name) for name in _SELECTION}
    chosen["bends"] = tuple(name for name, _ in saved.recipe.bends if name in _NAMES)
    return chosen | {"humidity": saved.recipe.predictors[1]}


def _stand_in_notice(source: AirSource) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(
            "**Synthetic data**, not measurements. " + plain(source.problem or ""),
            icon=":material/science:",
        )
        if source.can_retry and st.button("Retry"):
            load_air_quality(retry=True)
            st.rerun()
        with st.popover("Upload the UCI file"):
            st.caption("AirQualityUCI.csv, its workbook or their zip.")
            uploader("The UCI file", "air", _received, label_visibility="collapsed")
            if problem := st.session_state.get("air.problem"):
                refuse(problem)
    if source.pending:
        _watch_download()


def _received(upload: Upload) -> None:
    try:
        st.session_state["air.upload"] = air_source_from_upload(upload.content, upload.name)
    except InputError as error:
        st.session_state["air.problem"] = str(error)
    else:
        st.session_state["air.file"] = upload.content, upload.name


@st.fragment(run_every=2)
def _watch_download() -> None:
    if not load_air_quality().pending:
        st.rerun()
