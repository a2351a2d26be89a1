"""The report's sliders, each with the exact fits at all of its stops."""

import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

from fusedapp.analysis.workload import is_quick
from fusedapp.data.dataset import Dataset
from fusedapp.errors import InputError, SolverError
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.plots import profiles
from fusedapp.plots.sliders import fits_at, model_sliders
from fusedapp.progress import Progress, silent

# With plotly.js, the report then stays under 8 MB.
_MOST_BYTES = 2_800_000


def solved_sliders(
    data: Dataset, settings: Settings, sample: Sample | None = None, progress: Progress = silent
) -> list[dict[str, Any]]:
    """No sliders where the data are too large. A stop with no proved fit is left out."""
    if not is_quick(data):
        return []
    sample = sample or Sample.of(data, settings.intercept, settings.standardize)
    sliders = model_sliders(sample, settings, data.fingerprint)
    stops, done, size = sum(len(slider.values) for slider in sliders), 0, 0
    solved = []
    for slider in sliders:
        frames = {}
        for value in slider.values:
            with suppress(InputError, SolverError):
                fits = fits_at(sample, settings, slider.name, value)
                if value == slider.value or all(fit.certified for fit in fits.values()):
                    frames[value] = profiles.panels(fits, sample.scales)
            size += len(json.dumps(frames.get(value)))
            if size > _MOST_BYTES:
                return []
            done += 1
            progress(done / stops)
        if len(frames) > 1 and slider.value in frames:
            described = replace(slider, values=list(frames)).described()
            solved.append(described | {"frames": list(frames.values())})
    return solved
