"""Every estimator along λ."""

from dataclasses import replace
from functools import partial

import streamlit as st

from fusedapp.analysis.tuning.methods import estimator_on
from fusedapp.export import checks
from fusedapp.model.estimator import Estimator
from fusedapp.model.path import Path, lam_grid
from fusedapp.model.sample import Sample
from fusedapp.progress import Progress, part, silent
from fusedapp.ui.explorer.tabs import parts
from fusedapp.ui.explorer.view import View
from fusedapp.ui.jobs import waiting, work

_GRID_SIZE = 32


def show(view: View) -> None:
    st.header("At every λ", anchor=False)
    variable = parts.pick_variable(view)
    if view.is_quick:
        paths: dict[str, Path] | None = _paths(view, silent)
    else:
        paths = waiting.on_request("Compute the paths", view.key("paths"), partial(_paths, view))
    if paths:
        parts.show_check(view, checks.of_paths(view.data, paths, view.fits, variable))


def _paths(view: View, progress: Progress) -> dict[str, Path]:
    paths = {}
    for index, name in enumerate(view.fits):
        estimator = estimator_on(view.sample, view.settings, name)
        estimator = view.sample.resolved(replace(estimator, lam=0.0))
        compute = partial(_path, view.sample, estimator, part(progress, index, len(view.fits)))
        key = ("path", view.data.fingerprint, view.settings.intercept, view.settings.standardize)
        paths[name] = work.session_memory("paths", 8).recall((key, estimator), compute)
    return paths


def _path(sample: Sample, estimator: Estimator, progress: Progress) -> Path:
    lam_max = sample.lam_max(estimator)
    to_default = (sample.resolved(replace(estimator, lam=None)).lam or 0.0) / (2 * lam_max or 1)
    depth = min(1e-4, max(to_default, 1e-6))
    return Path(sample, estimator, lam_grid(lam_max, _GRID_SIZE, depth), progress)
