"""A Dataset under examination, and what a careful colleague might suspect of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from fusedapp.analysis.changes.evidence import Evidence
from fusedapp.analysis.doubts.leftover import LOG_LEVEL, Leftover
from fusedapp.analysis.value_curves import whole
from fusedapp.arrays import Floats, Ints, Mask
from fusedapp.data.dataset import Dataset
from fusedapp.data.shaping.bending import with_bends
from fusedapp.data.shaping.covariates import Covariate, design, terms_of
from fusedapp.data.shaping.labels import combined
from fusedapp.data.shaping.leaving_out import names_of
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.names import fold


@dataclass(frozen=True, kw_only=True)
class Suspicion:
    """It becomes a doubt only if the cured data give another answer."""

    kind: str
    cause: str  # "The response follows the season."
    proviso: str  # "With the season taken out"
    action: str  # "Adjust for the season"
    change: Mapping[str, Any]  # Recipe fields
    cured: Dataset  # with its variables whole
    bends: tuple[int, ...] = ()  # further variables whose bends are to be chosen
    # If it says that the model lacks something: those columns, and the log of their p-value.
    columns: Floats | None = field(default=None, repr=False)
    log_p: float = LOG_LEVEL


Check = Callable[["Case"], list[Suspicion]]


class Case:
    def __init__(self, data: Dataset, found: Evidence) -> None:
        self.data, self.found, origin = data, found, data._origin
        self.whole = whole(data)
        self.recipe: Recipe = origin.recipe if origin else Recipe(shape="wide")
        # A Dataset that was cut down by hand no longer has these rows.
        self.days: Ints | None = None
        if origin and origin.days is not None and len(origin.days) == data.n:
            self.days = origin.days
        self.labels: list[Covariate] = [
            label for label in (origin.labels if origin else ()) if len(label.values) == data.n
        ]
        self.site = next((s for s in self.labels if fold(s.name) == fold(self.recipe.site)), None)

    @cached_property
    def leftover(self) -> Leftover:
        return Leftover(self.data, self.found, self.site and self.site.values)

    @property
    def numbers(self) -> dict[str, Floats]:
        """The covariates that are neither levels of a category nor parts of the trend."""
        columns = zip(self.data.covariate_names, self.data._covariate_columns.T, strict=False)
        return {name: column for name, column in columns if ": " not in name}

    def column(self, k: int) -> str:
        """The file's name for a variable, which a page may have relabelled."""
        names = self.recipe.predictors
        return names[k] if len(names) == self.whole.p else self.whole.variables[k]

    def is_adjusted_for(self, *names: str) -> bool:
        return bool({*map(fold, names)} & {*map(fold, self.recipe.covariates)})

    def design(self, covariate: Covariate) -> tuple[Floats | None, tuple[str, ...]]:
        rows = np.arange(self.data.n)
        return design(terms_of([covariate], rows)[0], [covariate], rows)

    def adjusted_for(self, covariate: Covariate) -> dict[str, Any]:
        """The change and the cured data of a Suspicion."""
        (columns, names), data = self.design(covariate), self.whole
        both = [matrix for matrix in (data.covariates, columns) if matrix is not None]
        return {
            "change": {"covariates": (*self.recipe.covariates, covariate.name)},
            "cured": replace(
                data, covariates=np.hstack(both), covariate_names=(*data.covariate_names, *names)
            ),
        }

    def leaving_out(self, rows: Mask, name: str = "") -> dict[str, Any]:
        """The same, for these observations, under one name or else under their labels."""
        data, kept = self.whole, ~rows
        names = (name,) if name else names_of(rows, data.index, as_ranges=self.site is None)
        return {
            "change": {"leave_out": (*self.recipe.leave_out, *names)},
            "cured": replace(
                data,
                X=data.X[kept],
                y=data.y[kept],
                index=tuple(np.array(data.index)[kept].tolist()),
                clusters=None if data.clusters is None else combined(np.array(data.clusters)[kept]),
                covariates=None if data.covariates is None else data.covariates[kept],
                exposure=None if data.exposure is None else data.exposure[kept],
            ),
        }

    def bent(self, suspicion: Suspicion) -> Dataset:
        """Its cured data. Bends that were there stay in place, so that like is set against like."""
        names, bends = self.whole.variables, self.data._bends
        at: dict[str, Any] = {names[k]: None for k in suspicion.bends}
        if bends:
            at |= {name: values for name, values in zip(names, bends.at, strict=True) if values}
        kept = tuple((name, at[name]) for name in suspicion.cured.variables if name in at)
        return with_bends(suspicion.cured, replace(self.recipe, bends=kept))
