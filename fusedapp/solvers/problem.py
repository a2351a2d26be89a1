"""The optimisation problem that every estimator comes down to, and its solution."""

import math
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.losses import Loss
from fusedapp.losses.of_likelihood import LikelihoodLoss
from fusedapp.losses.of_residuals import ResidualLoss
from fusedapp.solvers.design import Design

# The widest relative duality gap that counts as proof of optimality.
CERTIFIED_GAP = 1e-7

L = TypeVar("L", bound=Loss)


@dataclass(frozen=True, eq=False)
class _Penalised(Generic[L]):
    """Minimise Σ_i loss(y_i, η_i) + Σ_j fusion_j ‖β_j − β_{j−1}‖_q + sparsity Σ_j ‖β_j‖₂."""

    design: Design
    y: Floats  # (n,)
    loss: L
    fusion: Floats  # (g − 1,), each from 0 to ∞
    q: float = 2.0
    sparsity: float = 0.0

    def penalty(self, coef: Floats) -> float:
        jumps = q_norms(coef[1:] - coef[:-1], self.q)
        changed = jumps > 0  # keeps ∞ × 0 out of the sum
        total = float(self.fusion[changed] @ jumps[changed])
        if self.sparsity:
            total += self.sparsity * float(q_norms(coef, 2.0).sum())
        return total

    @property
    def negligible(self) -> float:
        return self.loss.negligible(self.y)


@dataclass(frozen=True, eq=False)
class Problem(_Penalised[ResidualLoss]):
    """With a loss of y − η. Any weights are in the scale of the rows."""

    @property
    def is_quadratic(self) -> bool:
        """Or else piecewise linear."""
        return self.loss.degree == 2

    def residuals(self, coef: Floats, extra_coef: Floats) -> Floats:
        return self.y - self.design.X @ coef.ravel() - self.design.extra @ extra_coef

    def objective(self, coef: Floats, extra_coef: Floats) -> float:
        return self.loss.total(self.residuals(coef, extra_coef)) + self.penalty(coef)

    def dual_objective(self, u: Floats, multiple: float) -> float:
        """At this multiple of u, or at the largest below it that the loss allows."""
        multiple = min(multiple, self.loss.feasible_multiple(self.y, u))
        return -self.loss.conjugate(self.y, u, multiple)


@dataclass(frozen=True, eq=False)
class LikelihoodProblem(_Penalised[LikelihoodLoss]):
    """Each row's loss is times its weight, and its η starts from its offset."""

    weights: Floats = field(kw_only=True)  # (n,), positive
    offset: Floats = field(kw_only=True)  # (n,)
    guess: Floats | None = field(default=None, kw_only=True)  # (n,) of η; it only saves time

    def eta(self, coef: Floats, extra_coef: Floats) -> Floats:
        return self.offset + self.design.X @ coef.ravel() + self.design.extra @ extra_coef

    def rightly_signed(self, u: Floats) -> Floats:
        """Rounding can give a tiny multiplier the wrong sign, which no multiple would mend."""
        low, high = self.loss.multiplier_limits(self.y)
        return np.where(np.where(u > 0, high, low) == 0, 0.0, u)

    def dual_objective(self, u: Floats, multiple: float) -> float:
        each = u / self.weights
        multiple = min(multiple, self.loss.feasible_multiple(self.y, each))
        conjugate = self.weights @ self.loss.conjugates(self.y, multiple * each)
        return -float(conjugate + multiple * (u @ self.offset))


AnyProblem = Problem | LikelihoodProblem


@dataclass(frozen=True, eq=False)
class Solution:
    coef: Floats  # (g, p), bit-for-bit equal inside a segment
    extra_coef: Floats  # (k,)
    objective: float
    gap: float  # relative duality gap of these coefficients
    dual: Floats  # (n,) the multipliers of the observations
    group_dual: Floats | None  # (g, p) those of the second penalty
    solver: str


def dual_exponent(q: float) -> float:
    """r with 1/q + 1/r = 1."""
    if q == 1:
        return math.inf
    return 1.0 if math.isinf(q) else q / (q - 1)


def q_norms(rows: Floats, q: float) -> Floats:
    """‖row‖_q for each row, without overflow at a large q."""
    sizes = np.abs(rows)
    if q == 1 or rows.shape[1] == 1:
        return sizes.sum(axis=1)
    if q == 2:
        return np.hypot.reduce(sizes, axis=1)
    largest = sizes.max(axis=1)
    if math.isinf(q):
        return largest
    ratios = sizes / np.where(largest > 0, largest, 1.0)[:, None]
    return largest * (ratios**q).sum(axis=1) ** (1 / q)
