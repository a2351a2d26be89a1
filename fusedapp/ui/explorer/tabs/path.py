"""Every estimator along λ."""

from dataclasses import replace
from functools import partial

import streamlit as st

from fusedapp.model.estimator import TITLES, Estimator, paper_lam
from fusedapp.model.path import Path, lam_grid
from fusedapp.model.sample import Sample
from fusedapp.plots.segments import path_figure
from fusedapp.progress import Progress, part, silent
from fusedapp.ui import components, work
from fusedapp.ui.explorer.tabs import parts
from fusedapp.ui.explorer.view import View
from fusedapp.ui.messages import warn_uncertified

_GRID_SIZE = 32


def show(view: View) -> None:
    st.caption(
        "Each row is the exact fit at one λ, coloured by β. Solid lines mark its changes, and "
        "the dashed line is the present λ. A change that lasts to a large λ is a strong one."
    )
    variable = parts.pick_variable(view)
    if view.has_time_to_spare:
        with st.spinner("Solving along λ…"):
            paths: dict[str, Path] | None = _paths(view, silent)
    else:
        paths = work.on_request("Compute the paths", view.key("paths"), partial(_paths, view))
    if paths is None:
        return
    warn_uncertified(sum(not fit.certified for path in paths.values() for fit in path.fits))
    for cell, (name, path) in zip(parts.grid(4), paths.items(), strict=True):
        with cell:
            if path.lam_max == 0:
                st.info(f"{TITLES[name]} has one segment at every λ.")
                continue
            figure = path_figure(view.data, TITLES[name], path, variable, view.fits[name].lam)
            components.chart(figure, f"path-{name}", f"{TITLES[name]} along λ.", view.data)


def _paths(view: View, progress: Progress) -> dict[str, Path]:
    paths = {}
    for index, (name, estimator) in enumerate(view.settings.estimators().items()):
        estimator = replace(estimator, lam=0.0).resolved(view.data.n)
        compute = partial(_path, view.sample, estimator, part(progress, index, 4))
        key = ("path", view.data.fingerprint, view.settings.intercept, view.settings.standardize)
        paths[name] = work.session_memory("paths", 8).recall((key, estimator), compute)
    return paths


def _path(sample: Sample, estimator: Estimator, progress: Progress) -> Path:
    lam_max = sample.lam_max(estimator)
    to_papers = paper_lam(sample.n, estimator.adaptive) / (2 * lam_max or 1)
    depth = min(1e-4, max(to_papers, 1e-6))
    return Path(sample, estimator, lam_grid(lam_max, _GRID_SIZE, depth), progress)
