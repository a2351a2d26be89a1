"""How observations depend on one another."""

from dataclasses import dataclass

import numpy as np

from fusedapp.arrays import Ints


@dataclass(frozen=True, eq=False)
class Rows:
    """A *unit* is a cluster of rows that share an error, or else a single row.

    With `time_ordered`, neighbouring units are alike. Clusters are numbered as they first appear.
    """

    n: int
    time_ordered: bool = True
    clusters: Ints | None = None  # (n,)

    @property
    def units(self) -> int:
        return self.n if self.clusters is None else int(self.clusters.max()) + 1

    @property
    def noun(self) -> str:
        return "observation" if self.clusters is None else "cluster"

    @property
    def unit_of(self) -> Ints:
        """(n,)"""
        return np.arange(self.n) if self.clusters is None else self.clusters

    def of_units(self, units: Ints) -> Ints:
        """The rows of these units, in their order, and as often as they are named."""
        if self.clusters is None:
            return units
        ends = np.bincount(self.clusters).cumsum()
        members = np.split(np.argsort(self.clusters, kind="stable"), ends[:-1])
        return np.concatenate([members[unit] for unit in units])
