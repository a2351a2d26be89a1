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

    All text is plain: whoever shows it in Markdown, HTML or a spreadsheet escapes it.
    """

    X: Floats  # (n, g, p), finite
    y: Floats  # (n,), finite
    groups: tuple[str, ...]  # g labels: "14:00", "900 nm", "Monday"
    ticks: tuple[str, ...]  # the same, as short as an axis needs them: "14", "900", "Mon"
    variables: tuple[str, ...]  # p labels
    response: str  # "daily maximum of C6H6(GT)"
    group_axis: str  # "Hour of day", "Wavelength (nm)"
    observation: str  # what one observation is, singular: "day", "week", "row"
    index: tuple[str, ...]  # n labels: "2004-03-11", "row 7"
    source: str  # a file name or a credit
    time_ordered: bool = False  # neighbours are correlated, so resample in blocks
    clusters: Ints | None = None  # (n,) labels of rows that share an error
    covariates: Floats | None = None  # (n, k), unpenalised
    covariate_names: tuple[str, ...] = ()
    response_kind: str = "number"  # or "count", or "yes-no", where y is 1 for the event
    event: str = ""  # the file's label that y = 1 stands for
    exposure: Floats | None = None  # (n,) a count's population or time at risk
    left_out: tuple[tuple[str, str], ...] = ()  # (observation's label, reason)
    notes: tuple[str, ...] = ()  # rules that were applied
    warnings: tuple[str, ...] = ()  # what may make the fit wrong
    synthetic: bool = False
    truth: Floats | None = None  # (g, p) true coefficients, where they are known
    _bends: Bends | None = field(default=None, repr=False)  # where variables are pieces of others
    _origin: Any = field(default=None, repr=False)  # how to arrange new data alike

    def __repr__(self) -> str:
        return (
            f"<Dataset{' (synthetic)' * self.synthetic}: {count(self.n, self.observation)}, "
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
