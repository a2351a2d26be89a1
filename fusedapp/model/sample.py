"""Data made ready for fitting. Fits on one Sample share their work."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.losses.of_residuals import ResidualLoss
from fusedapp.memory import Memory
from fusedapp.model import checks
from fusedapp.model.estimator import Estimator
from fusedapp.model.fit import Fit
from fusedapp.model.labels import Columns, warn_if_misaligned
from fusedapp.model.offsets import without_offsets
from fusedapp.model.profile import Profile
from fusedapp.model.rows import Rows
from fusedapp.progress import Progress, silent
from fusedapp.solvers.blas import single_threaded
from fusedapp.solvers.design import LAST_DIGITS, Design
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
        sample_weight: Any = None,
    ) -> None:
        self.X = checks.predictors(X)
        n = len(self.X)
        self.y, self.covariates = checks.response(y, n), checks.covariates(covariates, n)
        self.intercept = checks.switch("intercept", intercept)
        self.standardize = checks.switch("standardize", standardize)
        self.columns = Columns.of(X, covariates)
        warn_if_misaligned(
            X=X, y=y, covariates=covariates, clusters=clusters, sample_weight=sample_weight
        )
        clusters = checks.clusters(clusters, n)
        self.sample_weight: Floats | None = None
        if sample_weight is not None:
            kept = (weights := checks.sample_weight(sample_weight, n)) > 0
            self.X, self.y, self.covariates = self.X[kept], self.y[kept], self.covariates[kept]
            self.sample_weight = weights[kept]
            clusters = None if clusters is None else checks.clusters(clusters[kept], len(self.y))
        self.n, self.g, self.p = self.X.shape
        # The n of the formulae: how many observations the rows stand for.
        self.size = self.n if self.sample_weight is None else float(self.sample_weight.sum())
        self.order = Rows(self.n, checks.switch("time_ordered", time_ordered), clusters)
        self.scales = self._pooled_scales() if standardize else np.ones(self.p)

        # The intercept takes up any offset exactly, so the solver need not round it. What never
        # varies is then 0, and is given no effect of its own.
        X, covariates, self._level = self.X, self.covariates, 0.0
        if intercept:
            X, self._x_offsets = without_offsets(X)
            covariates, self._offsets = without_offsets(covariates)
            self._level = float(np.partition(self.y, self.n // 2)[self.n // 2])
        extra = np.concatenate([np.ones((self.n, int(intercept))), covariates], axis=1)
        self.design = Design(X / self.scales if standardize else X, extra)
        self.varies = (self.design.jump_sizes[0] > 0) | (not intercept)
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
        weights = None if self.sample_weight is None else self.sample_weight[index]
        return Sample(X, y, covariates, self.intercept, self.standardize, *dependence, weights)

    def mean(self, values: Floats, rows: Any = slice(None)) -> Any:
        """Over these observations, which lie along the first axis, by their weights."""
        weights = None if self.sample_weight is None else self.sample_weight[rows]
        return values.mean(axis=0) if weights is None else np.average(values, 0, weights)

    def fit(self, estimator: Estimator) -> Fit:
        """The estimator's fit, remembered for as long as there is room."""
        estimator = estimator.resolved(self.size)

        def compute() -> Fit:
            with single_threaded():  # once for the fit and its pilot
                return self._solve(estimator)[0]

        return self.memory.recall(estimator, compute)

    def residuals(self, fit: Profile, rows: Any = slice(None)) -> Floats:
        return self.y[rows] - fit.predict(self.X[rows], self.covariates[rows])

    def eta(self, fit: Profile, rows: Any = slice(None)) -> Floats:
        """The linear predictor."""
        return fit._eta(self.X[rows], self.covariates[rows])

    def sweep(
        self, estimator: Estimator, lams: Sequence[float], progress: Progress = silent
    ) -> Iterator[Fit]:
        """A fit at each λ in turn, each helped by the one before. Falling λ is quickest."""
        near = self._fully_fused(estimator)
        for done, lam in enumerate(lams, 1):
            fit, near = self._solve(replace(estimator, lam=lam).resolved(self.size), near)
            progress(done / len(lams))
            yield fit

    def refit(self, estimator: Estimator, change_points: Iterable[int]) -> Fit:
        """The unpenalised fit, with the estimator's loss, that may change only at these groups."""
        weights = np.full(self.g - 1, np.inf)
        weights[[j - 1 for j in change_points]] = 0.0
        unpenalised = replace(
            estimator, adaptive=False, lam=0.0, sparse_lam=0.0, weights=tuple(weights.tolist())
        )
        return self._solve(unpenalised.resolved(self.size))[0]

    def lam_max(self, estimator: Estimator) -> float:
        """The smallest λ that fuses everything; an adaptive estimator's pilot stays as it is."""

        def compute() -> float:
            problem = self._problem(estimator, 1.0, self._weights(estimator)[0])
            return fusing_multiple(problem, estimator.solver, self._fully_fused(estimator))

        return self.memory.recall(("λ_max", replace(estimator, lam=0).resolved(self.size)), compute)

    def _fully_fused(self, estimator: Estimator) -> Solution:
        problem = self._problem(estimator, 1.0, np.ones(self.g - 1))
        key = ("fused", problem.loss, problem.sparsity, estimator.solver)
        return self.memory.recall(key, lambda: fully_fused(problem, estimator.solver))

    def _weights(self, estimator: Estimator) -> tuple[Floats, Fit | None]:
        if estimator.weights is not None:
            return np.array(estimator.weights), None
        if not estimator.adaptive:
            return np.ones(self.g - 1), None
        pilot = self.fit(estimator.pilot)
        jumps = np.abs(pilot.coef[1:] - pilot.coef[:-1]) * self.scales
        with np.errstate(over="ignore"):
            sizes = (jumps**estimator.gamma).sum(axis=1)
        return 1 / np.maximum(self.size**-0.5, sizes), pilot

    def _problem(self, estimator: Estimator, lam: float, weights: Floats) -> Problem:
        # An infinite weight forbids its change even at λ = 0.
        fusion = self.size * lam * weights if lam else np.where(np.isinf(weights), np.inf, 0.0)
        sparsity = min(self.size * estimator.sparse_lam, 1e210)  # past any pull that data can have
        loss = estimator.loss_function
        loss.check(self.y)
        assert isinstance(loss, ResidualLoss)  # y is centred, and its rows are scaled
        design, y = self._weighted(loss)
        return Problem(design, y, loss, fusion, estimator.q, sparsity)

    def _weighted(self, loss: ResidualLoss) -> tuple[Design, Floats]:
        if (weights := self.sample_weight) is None:
            return self.design, self._centred

        def scaled() -> tuple[Design, Floats]:
            factors = loss.row_factors(weights)
            X, extra = (part * factors[:, None] for part in (self.design.X, self.design.extra))
            return Design(X.reshape(self.X.shape), extra), self._centred * factors

        return self.memory.recall(("weighted", loss.degree), scaled)

    def _solve(self, estimator: Estimator, near: Solution | None = None) -> tuple[Fit, Solution]:
        assert estimator.lam is not None  # resolved
        weights, pilot = self._weights(estimator)
        problem = self._problem(estimator, estimator.lam, weights)
        started = time.perf_counter()
        solution = solve(problem, estimator.solver, near)
        coef = np.where(self.varies, solution.coef / self.scales, 0.0)
        covariate_coef, intercept = solution.extra_coef[int(self.intercept) :], 0.0
        if self.intercept:
            taken_up = np.vdot(self._x_offsets, coef) + self._offsets @ covariate_coef
            intercept = self._level + float(solution.extra_coef[0] - taken_up)
        fit = Fit(
            coef=coef,
            intercept=intercept,
            covariate_coef=covariate_coef,
            _columns=self.columns,
            loss=estimator.loss,
            tau=problem.loss.parameters.get("tau"),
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

    def _pooled_scales(self) -> Floats:
        moved = self.X - self.X[0, 0]
        scales = np.sqrt(self.mean((moved - self.mean(moved).mean(axis=0)) ** 2).mean(axis=0))
        return np.where(scales > LAST_DIGITS * np.abs(self.X).max(axis=(0, 1)), scales, 1.0)
