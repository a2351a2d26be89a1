"""Data made ready for fitting. Fits on one Sample share their work."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.memory import Memory
from fusedapp.model import checks
from fusedapp.model.estimator import Estimator
from fusedapp.model.fit import Fit
from fusedapp.model.profile import Profile
from fusedapp.model.rows import Rows
from fusedapp.progress import Progress, silent
from fusedapp.solvers.design import ROUNDING, Design
from fusedapp.solvers.lambda_max import fully_fused, fusing_multiple
from fusedapp.solvers.problem import Problem, Solution
from fusedapp.solvers.solve import solve

# Twice the fits along every slider of the app.
_REMEMBERED_FITS = 800


class Sample:
    """X (n, g, p), y (n,) and unpenalised covariates (n, k). Safe to share between threads.

    Standardising divides each variable by its standard deviation pooled over the groups;
    scaling each column alone would destroy the meaning of β_j = β_{j−1}.
    """

    def __init__(
        self,
        X: Any,
        y: Any,
        covariates: Any = None,
        intercept: bool = True,
        standardize: bool = False,
        time_ordered: bool = True,
        clusters: Any = None,
    ) -> None:
        self.X = checks.predictors(X)
        self.n, self.g, self.p = self.X.shape
        self.y = checks.response(y, self.n)
        self.covariates = checks.covariates(covariates, self.n)
        self.intercept = checks.switch("intercept", intercept)
        self.standardize = checks.switch("standardize", standardize)
        self.order = Rows(
            self.n, checks.switch("time_ordered", time_ordered), checks.clusters(clusters, self.n)
        )
        self.scales = _pooled_scales(self.X) if standardize else np.ones(self.p)
        # What never varies is the intercept over again, and must be given no effect of its own.
        self.varies = np.ptp(self.X, axis=0).any(axis=0) | (not intercept)
        covariates = self.covariates * (
            np.ptp(self.covariates, axis=0).astype(bool) | (not intercept)
        )
        extra = np.concatenate([np.ones((self.n, int(intercept))), covariates], axis=1)
        X = self.X / self.scales if standardize else self.X
        self.design = Design(X if self.varies.all() else X * self.varies, extra)
        # The intercept takes up any level of y exactly, so the solver need not round it.
        self._level = float(np.partition(self.y, self.n // 2)[self.n // 2]) if intercept else 0.0
        self._centred = self.y - self._level
        self.memory = Memory(_REMEMBERED_FITS)
        self.scores = Memory(_REMEMBERED_FITS)  # of sets of changes; too many to share that room

    @classmethod
    def of(cls, data: Dataset, intercept: bool = True, standardize: bool = False) -> "Sample":
        dependence = data.time_ordered, data.clusters
        return cls(data.X, data.y, data.covariates, intercept, standardize, *dependence)

    @cached_property
    def distinct_rows(self) -> int:
        """Of X."""
        return len({hash(row.tobytes()) for row in self.X})

    def rows(self, index: Any) -> "Sample":
        """These observations alone, with any scaling worked out afresh."""
        X, y, covariates = self.X[index], self.y[index], self.covariates[index]
        clusters = None if self.order.clusters is None else self.order.clusters[index]
        dependence = self.order.time_ordered, clusters
        return Sample(X, y, covariates, self.intercept, self.standardize, *dependence)

    def fit(self, estimator: Estimator) -> Fit:
        """The estimator's fit, remembered for as long as there is room."""
        estimator = estimator.resolved(self.n)
        return self.memory.recall(estimator, lambda: self._solve(estimator)[0])

    def residuals(self, fit: Profile, rows: Any = slice(None)) -> Floats:
        return self.y[rows] - fit.predict(self.X[rows], self.covariates[rows])

    def sweep(
        self, estimator: Estimator, lams: Sequence[float], progress: Progress = silent
    ) -> Iterator[Fit]:
        """A fit at each λ in turn, each helped by the one before. Falling λ is quickest."""
        near = self._fully_fused(estimator)
        for done, lam in enumerate(lams, 1):
            fit, near = self._solve(replace(estimator, lam=lam).resolved(self.n), near)
            progress(done / len(lams))
            yield fit

    def refit(self, estimator: Estimator, change_points: Iterable[int]) -> Fit:
        """The unpenalised fit, with the estimator's loss, that may change only at these groups."""
        weights = np.full(self.g - 1, np.inf)
        weights[[j - 1 for j in change_points]] = 0.0
        unpenalised = replace(
            estimator, adaptive=False, lam=0.0, sparse_lam=0.0, weights=tuple(weights.tolist())
        )
        return self._solve(unpenalised.resolved(self.n))[0]

    def lam_max(self, estimator: Estimator) -> float:
        """The smallest λ that fuses everything; an adaptive estimator's pilot stays as it is."""

        def compute() -> float:
            problem = self._problem(estimator, 1.0, self._weights(estimator)[0])
            return fusing_multiple(problem, estimator.solver, self._fully_fused(estimator))

        return self.memory.recall(("λ_max", replace(estimator, lam=0).resolved(self.n)), compute)

    def _fully_fused(self, estimator: Estimator) -> Solution:
        problem = self._problem(estimator, 1.0, np.ones(self.g - 1))
        key = ("fused", problem.tau, problem.sparsity, estimator.solver)
        return self.memory.recall(key, lambda: fully_fused(problem, estimator.solver))

    def _weights(self, estimator: Estimator) -> tuple[Floats, Fit | None]:
        if estimator.weights is not None:
            return np.array(estimator.weights), None
        if not estimator.adaptive:
            return np.ones(self.g - 1), None
        pilot = self.fit(estimator.pilot)
        jumps = np.abs(np.diff(pilot.coef, axis=0)) * self.scales
        with np.errstate(over="ignore"):
            sizes = (jumps**estimator.gamma).sum(axis=1)
        return 1 / np.maximum(self.n**-0.5, sizes), pilot

    def _problem(self, estimator: Estimator, lam: float, weights: Floats) -> Problem:
        # An infinite weight forbids its change even at λ = 0.
        fusion = self.n * lam * weights if lam else np.where(np.isinf(weights), np.inf, 0.0)
        sparsity = self.n * estimator.sparse_lam
        return Problem(
            self.design, self._centred, estimator.quantile, fusion, estimator.q, sparsity
        )

    def _solve(self, estimator: Estimator, near: Solution | None = None) -> tuple[Fit, Solution]:
        assert estimator.lam is not None  # resolved
        weights, pilot = self._weights(estimator)
        problem = self._problem(estimator, estimator.lam, weights)
        started = time.perf_counter()
        solution = solve(problem, estimator.solver, near)
        fit = Fit(
            coef=np.where(self.varies, solution.coef / self.scales, 0.0),
            intercept=self._level + float(solution.extra_coef[0]) if self.intercept else 0.0,
            covariate_coef=solution.extra_coef[int(self.intercept) :],
            loss=estimator.loss,
            tau=problem.tau,
            q=estimator.q,
            lam=estimator.lam,
            weights=weights,
            objective=solution.objective,
            gap=solution.gap,
            solver=solution.solver,
            fell_back=estimator.solver == "auto" and solution.solver != "native",
            seconds=time.perf_counter() - started,
            pilot=pilot,
        )
        return fit, solution


def _pooled_scales(X: Floats) -> Floats:
    scales = X.std(axis=(0, 1))
    return np.where(scales > ROUNDING * np.abs(X).max(axis=(0, 1)), scales, 1.0)
