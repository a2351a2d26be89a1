"""The doubts about an answer, from Python."""

from dataclasses import replace

from fusedapp.analysis.answer import weighed
from fusedapp.analysis.doubts.doubt import Doubt
from fusedapp.analysis.doubts.gathering import of_answer
from fusedapp.analysis.doubts.trying import trials
from fusedapp.api.options import known_options
from fusedapp.data.dataset import Dataset
from fusedapp.errors import InputError
from fusedapp.model.sample import Sample
from fusedapp.progress import Progress, between, silent
from fusedapp.surfaces import in_python
from fusedapp.words.doubts import with_cures, with_doubts


@known_options()
def doubts(
    data: Dataset,
    *,
    tau: float = 0.5,
    intercept: bool = True,
    seed: int = 0,
    progress: Progress = silent,
) -> list[Doubt]:
    """Try what a careful statistician would, and report whatever changes the answer.

    It adjusts for the season, the weekday and the site, lets variables bend, clusters near-copies,
    sets aside wild values and heaped zeros, fits counts as counts, and looks for a column that
    stands in for a predictor or for the response. `data` is never changed.

    Parameters
    ----------
    data : Dataset
        From `read` or `from_frame`, which keep the dates and labels that some checks need.
    tau : float
        The quantile that the answer is about.
    intercept : bool
        Fit an unpenalised constant.
    seed : int
        That of `evidence`.
    progress : callable, optional
        Called with the share done. An exception from it abandons the work.

    Returns
    -------
    list of Doubt
        The gravest first, and then any warnings about the data. To apply a cure, arrange the
        data again with its `options`; a further doubt may then show.

    Examples
    --------
    >>> import fusedapp, numpy as np, pandas as pd
    >>> rng, season = np.random.default_rng(0), np.sin(np.arange(400) / 58)
    >>> days = pd.DataFrame(index=pd.date_range("2030-01-01", periods=400))
    >>> days["sun"], days["sales"] = 3 * season + rng.normal(size=(2, 400))
    >>> (doubt,) = fusedapp.doubts(fusedapp.from_frame(days, "sun", "sales", lags=(0, 6)))
    >>> doubt.kind, doubt.options
    ('season', {'covariates': ['trend']})
    >>> fusedapp.doubts(fusedapp.from_frame(days, "sun", "sales", lags=(0, 6), **doubt.options))
    []
    """
    if not isinstance(data, Dataset):
        raise InputError("doubts takes a Dataset. Make one with read or from_frame.")
    sample = Sample.of(data, intercept)
    result = weighed(sample, tau, seed, between(progress, 0.0, 0.3))
    rest = between(progress, 0.3, 1.0)
    tried = trials(data, result, tau=tau, intercept=intercept, seed=seed, progress=rest)
    found = of_answer(data, sample, result.evidence._loss, with_doubts(data, result, tried))
    progress(1.0)
    return [replace(each, text=in_python(each.text)) for each in with_cures(data, found)]
