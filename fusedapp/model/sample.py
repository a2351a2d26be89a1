"""Data made ready for fitting. Fits on one Sample share their work."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.data.bend_search import Observed, choose_bends
from fusedapp.data.bends import Bends
from fusedapp.data.dataset import Dataset
from fusedapp.errors import InputError
from fusedapp.losses import RESPONSE_KINDS, Loss
from fusedapp.losses.of_likelihood import LikelihoodLoss
from fusedapp.losses.of_residuals import ResidualLoss
from fusedapp.memory import Memory
from fusedapp.model import checks
from fusedapp.model.estimator import Estimator, titles_for
from fusedapp.model.fit import Fit
from fusedapp.model.labels import Columns, warn_if_misaligned
from fusedapp.model.offsets import without_offsets
from fusedapp.model.profile import Profile
from fusedapp.model.rows import Rows
from fusedapp.model.separation import separation
from fusedapp.progress import Progress, silent
from fusedapp.solvers.blas import single_threaded
from fusedapp.solvers.design import LAST_DIGITS, Design
from fusedapp.solvers.lambda_max import fully_fused, fusing_multiple
from fusedapp.solvers.problem import AnyProblem, LikelihoodProblem, Problem, Solution
from fusedapp.solvers.separation import is_suspect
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
        *,
        intercept: bool = True,
        standardize: bool = False,
        time_ordered: bool = True,
        clusters: Any = None,
        sample_weight: Any = None,
        exposure: Any = None,
        response_kind: str = "number",
    ) -> None:
        self.X = checks.predictors(X)
        n = len(self.X)
        self.y, self.covariates = checks.response(y, n), checks.covariates(covariates, n)
        self.intercept = checks.switch("intercept", intercept)
        self.standardize = checks.switch("standardize", standardize)
        self.columns = Columns.of(X, covariates)
        warn_if_misaligned(
            X=X,
            y=y,
            covariates=covariates,
            clusters=clusters,
            sample_weight=sample_weight,
            exposure=exposure,
        )
        self.exposure = None if exposure is None else checks.exposure(exposure, n)
        self.response_kind = response_kind
        self.event: Any = None  # the caller's label for y = 1
        self.covariate_names = self.columns.covariates or ()
        # A fold may lack events that the whole has. Its fits then go as near the limit as counts.
        self._is_part = False
        self._bends: Bends | None = None
        clusters = checks.clusters(clusters, n)
        self.sample_weight: Floats | None = None
        if sample_weight is not None:
            kept = (weights := checks.sample_weight(sample_weight, n)) > 0
            self.X, self.y, self.covariates = self.X[kept], self.y[kept], self.covariates[kept]
            self.sample_weight = weights[kept]
            self.exposure = None if self.exposure is None else self.exposure[kept]
            clusters = None if clusters is None else checks.clusters(clusters[kept], len(self.y))
        self.n, self.g, self.p = self.X.shape
        # The n of the formulae: how many observations the rows stand for.
        self.size = self.n if self.sample_weight is None else float(self.sample_weight.sum())
        self.order = Rows(self.n, checks.switch("time_ordered", time_ordered), clusters)
        self.scales = self._pooled_scales if standardize else np.ones(self.p)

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
        self._noises: dict[Loss, float | None] = {}
        self.memory = Memory(_REMEMBERED_FITS)
        self.scores = Memory(_REMEMBERED_FITS)  # of sets of changes; too many to share that room

    @classmethod
    def of(cls, data: Dataset, intercept: bool = True, standardize: bool = False) -> "Sample":
        sample = cls(
            data.X,
            data.y,
            data.covariates,
            intercept=intercept,
            standardize=standardize,
            time_ordered=data.time_ordered,
            clusters=data.clusters,
            exposure=data.exposure,
            response_kind=data.response_kind,
        )
        sample.covariate_names, sample._bends = data.covariate_names, data._bends
        return sample

    def as_learnt_from(self, training: Any) -> "Sample":
        """All the rows, but with any chosen bends chosen again from these alone."""
        if self._bends is None or not self._bends.chosen:
            return self
        X, rows = self._bends.whole(self.X), self.rows(training)
        seen = Observed(
            X=X[training],
            y=rows.y,
            covariates=rows.covariates,
            response_kind=self.response_kind,
            exposure=rows.exposure,
            clusters=rows.order.clusters,
            time_ordered=rows.order.time_ordered,
            are_lags=self._bends.are_lags,
        )
        at, _ = choose_bends(seen, self._bends.at, self._bends.chosen, weigh_alternatives=False)
        return self._alike(replace(self._bends, at=at).pieces(X), slice(None))

    def _alike(self, X: Floats, index: Any) -> "Sample":
        """Of these observations, with `X` as their predictors."""

        def cut(values: Any) -> Any:
            return None if values is None else values[index]

        return Sample(
            X,
            self.y[index],
            self.covariates[index],
            intercept=self.intercept,
            standardize=self.standardize,
            time_ordered=self.order.time_ordered,
            clusters=cut(self.order.clusters),
            sample_weight=cut(self.sample_weight),
            exposure=cut(self.exposure),
            response_kind=self.response_kind,
        )

    @property
    def titles(self) -> dict[str, str]:
        """Of the estimators that serve this kind of response, by name."""
        return titles_for(self.response_kind)

    @property
    def has_the_papers_four(self) -> bool:
        return self.response_kind == "number"

    @property
    def usual_loss(self) -> str:
        """That of the recommended segments, for this kind of response."""
        return RESPONSE_KINDS[self.response_kind][-1]

    @cached_property
    def distinct_rows(self) -> int:
        """Of X."""
        return len({hash(row.tobytes()) for row in self.X})

    def rows(self, index: Any) -> "Sample":
        """These observations alone, with any scaling worked out afresh."""
        part = self._alike(self.X[index], index)
        part._is_part = True
        return part

    def without_predictors(self, covariates: bool = True) -> "Sample":
        """With an intercept, and one group that is always 0."""
        blank = Sample(
            np.zeros((self.n, 1)),
            self.y,
            self.covariates if covariates else None,
            sample_weight=self.sample_weight,
            exposure=self.exposure,
        )
        blank._is_part, blank.covariate_names = self._is_part, self.covariate_names
        return blank

    def without_effect(self, loss: str) -> Fit:
        """The fit of an intercept and the covariates. Refused if those separate the outcomes."""

        def compute() -> Fit:
            fit = self.without_predictors().fit(Estimator(loss, lam=0.0))
            return replace(fit, coef=np.zeros((self.g, self.p)))

        return self.memory.recall(("without effect", loss), compute)

    def mean(self, values: Floats, rows: Any = slice(None)) -> Any:
        """Over these observations, which lie along the first axis, by their weights."""
        weights = None if self.sample_weight is None else self.sample_weight[rows]
        return values.mean(axis=0) if weights is None else np.average(values, 0, weights)

    def resolved(self, estimator: Estimator) -> Estimator:
        """With any default λ: the paper's, made free of units if the law fixes the noise."""
        noise = self._noise(estimator.loss_function)
        if noise is None:
            return estimator.resolved(self.size)
        spreads = (self._pooled_scales / self.scales)[self.varies]
        spread = np.sqrt(np.mean(spreads**2)) if len(spreads) else 1.0
        return estimator.resolved(self.size, float(spread) / noise)

    def fit(self, estimator: Estimator) -> Fit:
        """The estimator's fit, remembered for as long as there is room."""
        estimator = self.resolved(estimator)

        def compute() -> Fit:
            with single_threaded():  # once for the fit and its pilot
                return self._solve(estimator)[0]

        return self.memory.recall(estimator, compute)

    def residuals(self, fit: Profile, rows: Any = slice(None)) -> Floats:
        exposure = None if self.exposure is None else self.exposure[rows]
        return self.y[rows] - fit.predict(self.X[rows], self.covariates[rows], exposure)

    def eta(self, fit: Profile, rows: Any = slice(None)) -> Floats:
        """The linear predictor, with the log of any exposure."""
        eta = self._linear(fit, rows)
        return eta if self.exposure is None else eta + np.log(self.exposure[rows])

    def _linear(self, fit: Profile, rows: Any) -> Floats:
        """Offsets are kept out of the sum, where they would cost digits."""
        if not self.intercept or not (self._x_offsets.any() or self._offsets.any()):
            return fit._eta(self.X[rows], self.covariates[rows])
        taken_up = np.vdot(self._x_offsets, fit.coef) + self._offsets @ fit.covariate_coef
        moved = np.einsum("ngp,gp->n", self.X[rows] - self._x_offsets, fit.coef)
        moved += (self.covariates[rows] - self._offsets) @ fit.covariate_coef
        return moved + (fit.intercept + taken_up)

    def sweep(
        self, estimator: Estimator, lams: Sequence[float], progress: Progress = silent
    ) -> Iterator[Fit]:
        """A fit at each λ in turn, each helped by the one before. Falling λ is quickest."""
        near = self._fully_fused(estimator)
        for done, lam in enumerate(lams, 1):
            fit, near = self._solve(self.resolved(replace(estimator, lam=lam)), near)
            progress(done / len(lams))
            yield fit

    def refit(self, estimator: Estimator, change_points: Iterable[int]) -> Fit:
        """The unpenalised fit, with the estimator's loss, that may change only at these groups.

        Under separation it is not refused: its deviance is the limit, and its effects are huge.
        """
        weights = np.full(self.g - 1, np.inf)
        weights[[j - 1 for j in change_points]] = 0.0
        unpenalised = replace(
            estimator, adaptive=False, lam=0.0, sparse_lam=0.0, weights=tuple(weights.tolist())
        )
        return self._solve(unpenalised.resolved(self.size), to_the_limit=True)[0]

    def lam_max(self, estimator: Estimator) -> float:
        """The smallest λ that fuses everything; an adaptive estimator's pilot stays as it is."""

        def compute() -> float:
            problem = self._problem(estimator, 1.0, self._weights(estimator)[0])
            return fusing_multiple(problem, estimator.solver, self._fully_fused(estimator))

        return self.memory.recall(("λ_max", self.resolved(replace(estimator, lam=0))), compute)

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
        noise = self._noise(estimator.loss_function)
        units = self.scales if noise is None else self._pooled_scales / noise
        jumps = np.abs(pilot.coef[1:] - pilot.coef[:-1]) * units
        with np.errstate(over="ignore"):
            sizes = (jumps**estimator.gamma).sum(axis=1)
        return 1 / np.maximum(self.size**-0.5, sizes), pilot

    def check_for(self, loss: Loss) -> None:
        if self.exposure is not None and not loss.takes_exposure:
            raise InputError(
                f"An exposure belongs to a count, and {loss.title} loss takes none. Drop it, "
                "or pass loss='poisson'."
            )
        if not self._is_part:
            loss.check(self.y)

    def _noise(self, loss: Loss) -> float | None:
        """The first thing asked of a loss, so it is here that y is checked."""
        if loss not in self._noises:
            self.check_for(loss)
            self._noises[loss] = loss.noise(self.y, self.sample_weight)
        return self._noises[loss]

    def _level_for(self, loss: Loss) -> float:
        """What the intercept is measured from."""
        if self.intercept and isinstance(loss, LikelihoodLoss):
            return loss.level(self.y, self.exposure, self.sample_weight)
        return self._level

    def _problem(self, estimator: Estimator, lam: float, weights: Floats) -> AnyProblem:
        # An infinite weight forbids its change even at λ = 0.
        fusion = self.size * lam * weights if lam else np.where(np.isinf(weights), np.inf, 0.0)
        sparsity = min(self.size * estimator.sparse_lam, 1e210)  # past any pull that data can have
        loss = estimator.loss_function
        self._noise(loss)
        if isinstance(loss, LikelihoodLoss):
            ones = np.ones(self.n)
            offset = np.log(ones if self.exposure is None else self.exposure)
            return LikelihoodProblem(
                self.design,
                self.y,
                loss,
                fusion=fusion,
                q=estimator.q,
                sparsity=sparsity,
                weights=ones if self.sample_weight is None else self.sample_weight,
                offset=offset + self._level_for(loss),
            )
        assert isinstance(loss, ResidualLoss)  # y is centred, and its rows are scaled
        design, y = self._weighted(loss)
        return Problem(design, y, loss, fusion=fusion, q=estimator.q, sparsity=sparsity)

    def _weighted(self, loss: ResidualLoss) -> tuple[Design, Floats]:
        if (weights := self.sample_weight) is None:
            return self.design, self._centred

        def scaled() -> tuple[Design, Floats]:
            factors = loss.row_factors(weights)
            return self.design.scaled(factors), self._centred * factors

        return self.memory.recall(("weighted", loss.degree), scaled)

    def _solve(
        self, estimator: Estimator, near: Solution | None = None, to_the_limit: bool = False
    ) -> tuple[Fit, Solution]:
        assert estimator.lam is not None  # resolved
        weights, pilot = self._weights(estimator)
        problem = self._problem(estimator, estimator.lam, weights)
        if pilot is not None and isinstance(problem, LikelihoodProblem):
            problem = replace(problem, guess=self.eta(pilot))
        started = time.perf_counter()
        solution = solve(problem, estimator.solver, near)
        if isinstance(problem, LikelihoodProblem) and not (to_the_limit or self._is_part):
            self._refuse_separation(problem, solution)
        coef = np.where(self.varies, solution.coef / self.scales, 0.0)
        covariate_coef, intercept = solution.extra_coef[int(self.intercept) :], 0.0
        if self.intercept:
            taken_up = np.vdot(self._x_offsets, coef) + self._offsets @ covariate_coef
            intercept = self._level_for(problem.loss) + float(solution.extra_coef[0] - taken_up)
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
            event=self.event,
        )
        return fit, solution

    def _refuse_separation(self, problem: LikelihoodProblem, solution: Solution) -> None:
        if is_suspect(problem, solution):
            key = (
                "separation",
                problem.loss,
                not problem.sparsity,
                (problem.fusion == 0).tobytes(),
            )
            find = partial(separation, problem, self.covariates, self.covariate_names)
            if words := self.memory.recall(key, find):
                raise InputError(words)

    @cached_property
    def _pooled_scales(self) -> Floats:
        moved = self.X - self.X[0, 0]
        scales = np.sqrt(self.mean((moved - self.mean(moved).mean(axis=0)) ** 2).mean(axis=0))
        return np.where(scales > LAST_DIGITS * np.abs(self.X).max(axis=(0, 1)), scales, 1.0)
