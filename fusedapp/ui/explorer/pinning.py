"""Pin the present fits, and see them as ghosts under the next."""

from dataclasses import asdict
from typing import Any, NamedTuple

import streamlit as st

from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.model.estimator import TITLE_OF
from fusedapp.model.fit import Fit
from fusedapp.model.settings import FACTORS, Settings
from fusedapp.ui.explorer.view import View
from fusedapp.ui.messages import plain
from fusedapp.words.findings import places

_NAMES = {
    "lam": "λ",
    "adaptive_lam": "adaptive λ",
    "lam_factor": "the factor on λ",
    "adaptive_factor": "the factor on adaptive λ",
    "gamma": "γ",
    "tau": "τ",
    "sparse_lam": "second penalty",
    "standardize": "standardise",
}


class Pin(NamedTuple):
    fits: dict[str, Fit]
    settings: Settings
    fingerprint: str
    labels: tuple[tuple[str, ...], ...]


def _labels(data: Dataset) -> tuple[tuple[str, ...], ...]:
    return data.groups, data.variables, (data.response_kind,)


def _pin(view: View) -> Pin | None:
    """Only coefficients of the same groups, variables and kind of response can be compared."""
    pin = view.state["pin"]
    return pin if pin and pin.labels == _labels(view.data) else None


def ghosts(view: View) -> list[Floats] | None:
    pin = _pin(view)
    return [fit.coef for fit in pin.fits.values()] if pin else None


def button(view: View) -> None:
    pinned = _pin(view) is not None
    pin = Pin(view.fits, view.settings, view.data.fingerprint, _labels(view.data))
    st.button(
        "Unpin" if pinned else "Pin this fit",
        icon=":material/keep_off:" if pinned else ":material/keep:",
        width="stretch",
        help="Keep these profiles as a ghost under the next ones.",
        on_click=view.state.update,
        args=({"pin": None if pinned else pin},),
    )


def differences(view: View) -> None:
    pin = _pin(view)
    if pin is None:
        return
    causes = changed_settings(pin.settings, view.settings)
    if pin.fingerprint != view.data.fingerprint:
        causes.append("the data")
    if not causes:
        st.info("Pinned. Change a setting to compare.", icon=":material/keep:")
        return
    lines = [plain(f"Since the pin you changed: {'; '.join(causes)}.")]
    for name, fit in view.fits.items():
        moves = zip(("gained", "lost"), fit.changes_since(pin.fits[name]), strict=True)
        said = [f"{verb} {places(view.data, groups)}" for verb, groups in moves if groups]
        lines.append(f"- {TITLE_OF[name]}: {plain('; '.join(said) or 'the same change points')}")
    st.info("\n".join(lines), icon=":material/keep:")


def changed_settings(before: Settings, now: Settings) -> list[str]:
    def value(settings: Settings, name: str) -> Any:
        return settings.choice(name) if name in FACTORS else getattr(settings, name)

    return [
        f"{_NAMES.get(name, name)} from {_shown(value(before, name))} to {_shown(value(now, name))}"
        for name in asdict(now)
        if value(before, name) != value(now, name)
    ]


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, tuple):
        return " and ".join(map(_shown, value))
    if isinstance(value, str):
        return value
    return "the paper's value" if value is None else f"{value:.3g}"
