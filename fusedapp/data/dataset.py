"""The one form that every source of data takes."""

import hashlib
import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from fusedapp.arrays import Floats, Ints
from fusedapp.data.bends import Bends
from fusedapp.names import count


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    """n observations of g ordered groups of p variables, with the words to describe them.

    `read`, `from_frame`, `air_quality` and `simulate` make one. Pass it whole to `fit`, `evidence`
    and the rest: `X` and `y` alone leave out its covariates, clusters and exposure. All text is
    plain: whoever shows it in Markdown, HTML or a spreadsheet escapes it.

    Attributes
    ----------
    X, y : arrays of shapes (n, g, p) and (n,)
        The predictors and the response, all finite.
    groups, variables, index : tuple of str
        The labels of the groups ("14:00", "900 nm"), the variables and the observations.
    response, source : str
        Such as "daily maximum of load", and a file's name or a credit.
    covariates : array of shape (n, k), or None
        Unpenalised terms, named in `covariate_names`.
    time_ordered : bool
        Neighbouring observations may share an error.
    clusters : array of shape (n,), or None
        Labels of observations that share an error.
    response_kind : {"number", "count", "yes-no"}
        For a yes or no, y is 1 where the file has the label `event`.
    exposure : array of shape (n,), or None
        A count's population or time at risk.
    left_out : tuple of (label, reason)
        Each observation that could not be used.
    notes, warnings : tuple of str
        The rules that were applied, and what may make a fit wrong.
    synthetic : bool
        The values are invented.
    truth : array of shape (g, p), or None
        The true coefficients, where they are known.

    Examples
    --------
    >>> import fusedapp
    >>> data = fusedapp.air_quality(synthetic=True)
    >>> data.groups[14], data.span(14, 18), data.X.shape == (data.n, data.g, data.p)
    ('14:00', '14:00–17:00', True)
    """

    X: Floats
    y: Floats
    groups: tuple[str, ...]
    ticks: tuple[str, ...]  # the groups, as short as an axis needs them: "14", "900", "Mon"
    variables: tuple[str, ...]
    response: str
    group_axis: str  # "Hour of day", "Wavelength (nm)"
    observation: str  # what one observation is, singular: "day", "week", "row"
    index: tuple[str, ...]
    source: str
    time_ordered: bool = False
    clusters: Ints | None = None
    covariates: Floats | None = None
    covariate_names: tuple[str, ...] = ()
    response_kind: str = "number"
    event: str = ""
    exposure: Floats | None = None
    left_out: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    synthetic: bool = False
    truth: Floats | None = None
    _bends: Bends | None = field(default=None, repr=False)  # where variables are pieces of others
    _origin: Any = field(default=None, repr=False)  # how to arrange new data alike

    def __repr__(self) -> str:
        kind = "Dataset (synthetic)" if self.synthetic else "Dataset"
        return (
            f"<{kind}: {count(self.n, self.observation)}, "
            f"{len(self.left_out):,} left out; {self.g:,} groups, {self.groups[0]} to "
            f"{self.groups[-1]}, of {', '.join(self.variables)}; response {self.response}>"
        )

    @property
    def n(self) -> int:
        return self.X.shape[0]

    @property
    def g(self) -> int:
        return self.X.shape[1]

    @property
    def p(self) -> int:
        return self.X.shape[2]

    @property
    def _covariate_columns(self) -> Floats:
        """(n, k), where k may be 0."""
        return np.empty((self.n, 0)) if self.covariates is None else self.covariates

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two datasets only when their numbers are, so their fits are too."""
        clusters = None if self.clusters is None else np.asarray(self.clusters).tolist()
        digest = hashlib.sha256(repr((self.X.shape, self.time_ordered, clusters)).encode())
        if self.response_kind != "number":
            digest.update(f"{self.response_kind} {self.exposure is None}".encode())
        digest.update(repr(self._bends and list(self._bends.chosen)).encode())
        for array in (self.X, self.y, self.covariates, self.exposure):
            if array is not None:
                digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()

    def span(self, start: int, stop: int) -> str:
        """The label of groups start … stop − 1."""
        first, last = self.groups[start], self.groups[stop - 1]
        word = re.match(r"[a-z-]+ (?=\d+$)|", first)[0]  # type: ignore[index]
        return first if stop - start == 1 else f"{first}–{last.removeprefix(word)}"
