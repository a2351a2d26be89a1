"""Problem → StandardForm, and a solver's answer back to coefficients with exact segments."""

import math

import numpy as np

from fusedapp.arrays import Floats, Mask
from fusedapp.solvers.design import ROUNDING, Basis, suffix_sums
from fusedapp.solvers.problem import Problem, dual_exponent, q_norms
from fusedapp.solvers.standard_form import RawSolution, StandardForm, coded


class Blocks:
    """A problem's jumps, cut into the blocks that fuse as one.

    A block is a whole jump, or at q = 1 a single variable's part of one.
    """

    def __init__(self, problem: Problem) -> None:
        design = problem.design
        self.problem = problem
        self.jumps = design.all_jumps if problem.sparsity else design.jumps_after_first
        self.size = 1 if problem.q == 1 else design.p
        self.power = math.inf if self.size == 1 else dual_exponent(problem.q)
        fusion = np.concatenate([[0.0], problem.fusion]) if problem.sparsity else problem.fusion
        self.costs = fusion.repeat(design.p // self.size)
        self.norms = self.jumps.norms.reshape(-1, self.size)
        self.sizes = self.norms.sum(axis=1)
        units = self.norms.max(axis=1)
        self.units = np.where(units > 0, units, units.max(initial=0.0) or 1.0)

    def pull(self, u: Floats, omega: Floats | None) -> Floats:
        """How hard the multipliers pull on each block. It stays fused below its cost."""
        pulls = self.jumps.columns @ u
        if omega is not None:
            pulls -= suffix_sums(omega).ravel()
        return q_norms(pulls.reshape(-1, self.size), self.power)


class Reduction:
    """The problem with every block outside `open_blocks` held fused."""

    def __init__(self, blocks: Blocks, open_blocks: Mask) -> None:
        self.blocks, self.is_whole = blocks, bool(open_blocks.all())
        problem, jumps, size = blocks.problem, blocks.jumps, blocks.size
        self._y_free = jumps.free.rows @ problem.y
        y = problem.y - self._y_free @ jumps.free.rows
        y_norm = math.sqrt(y @ y)
        self.explained_by_free = y_norm <= 0.1 * ROUNDING * math.sqrt(problem.y @ problem.y)
        self._y_unit = y_norm / math.sqrt(len(y)) or 1.0
        self._u_unit = self._y_unit if problem.is_quadratic else 1.0

        if not problem.sparsity:
            # No multipliers can pull harder than this, so dearer blocks are sure to fuse.
            longest_u = 2 * y_norm if problem.is_quadratic else math.sqrt(len(y))
            open_blocks = open_blocks & (blocks.costs < longest_u * blocks.sizes)
        self._penalised = open_blocks & (blocks.costs > 0) & (blocks.costs < math.inf)
        self._direct = self._penalised.repeat(size).nonzero()[0]
        self._costless = (open_blocks & (blocks.costs == 0)).repeat(size).nonzero()[0]

        self._units = blocks.units.repeat(size)
        self._basis = self._costless_basis()
        self.form = self._standard_form(y / self._y_unit, blocks.units[self._penalised])

    def _costless_basis(self) -> Basis:
        """Jumps that cost nothing may be collinear, so the solver gets a basis of them."""
        problem, jumps = self.blocks.problem, self.blocks.jumps
        columns = jumps.columns[self._costless]
        if not len(columns):
            return Basis(columns, np.empty((0, 0)))
        if problem.sparsity:  # the second penalty holds them, and needs them as they are
            units = self._units[self._costless]
            return Basis(columns / units[:, None], np.diag(1 / units))
        sizes = problem.design.jump_sizes[1:].ravel()[self._costless]
        basis = Basis.spanning(columns, sizes)
        return Basis(jumps.free.remove_from(basis.rows), basis.to_columns)

    def _standard_form(self, y: Floats, block_units: Floats) -> StandardForm:
        problem, jumps, size = self.blocks.problem, self.blocks.jumps, self.blocks.size
        direct, units = self._direct, self._units[self._direct]
        others = np.concatenate([self._basis.rows, jumps.free.rows])
        columns = np.empty((len(direct) + len(others), len(y)))
        opened = jumps.columns if len(direct) == len(jumps.columns) else jumps.columns[direct]
        np.multiply(opened, 1 / units[:, None], out=columns[: len(direct)])
        columns[len(direct) :] = others
        starts = np.arange(0, len(direct) + 1, size)
        powers = np.full(len(block_units), self.blocks.power)
        costs = self.blocks.costs[self._penalised] / block_units
        mixed = np.empty((0, len(columns)))
        if problem.sparsity:
            # Groups between two open boundaries are equal, and pay the second penalty as one.
            p, chosen = problem.design.p, np.concatenate([direct, self._costless])
            firsts, runs = np.unique(chosen // p, return_inverse=True)
            self._lengths = np.diff(firsts, append=problem.design.g)
            mixed = np.zeros((len(firsts), p, len(columns)))
            mixed[runs, chosen % p, np.arange(len(chosen))] = (
                self._units.max() / self._units[chosen]
            )
            mixed = mixed.cumsum(axis=0).reshape(-1, len(columns))
            starts = np.concatenate([starts, len(direct) + p * np.arange(1, len(firsts) + 1)])
            powers = np.concatenate([powers, np.full(len(firsts), 2.0 if p > 1 else math.inf)])
            costs = np.concatenate([costs, self._lengths * problem.sparsity / self._units.max()])
        gram = columns @ columns.T if problem.is_quadratic else np.empty((0, 0))
        tau = coded(problem.loss)
        return StandardForm(
            columns=columns,
            gram=gram,
            y=y,
            tau=tau,
            direct=len(direct),
            mixed=mixed,
            starts=starts,
            powers=powers,
            costs=costs / self._u_unit,
        )

    def dual(self, raw: RawSolution) -> tuple[Floats, Floats | None]:
        """(u, ω) in the problem's units, with u orthogonal to every unpenalised column."""
        problem = self.blocks.problem
        u = self.blocks.jumps.free.remove_from(raw.u * self._u_unit)
        if not problem.sparsity:
            return self._basis.remove_from(u), None
        return u, problem.sparsity * self._by_group(raw)

    def _by_group(self, raw: RawSolution) -> Floats:
        """(g, p) the second penalty's multipliers, in their unit ball."""
        return raw.v[len(self._direct) :].reshape(len(self._lengths), -1).repeat(self._lengths, 0)

    def coefficients(self, raw: RawSolution, cap: float) -> tuple[Floats, Floats, Mask]:
        """(coef, extra_coef, the blocks that change), with fused jumps exactly zero.

        At an optimum a block's jump or its dual slack vanishes, and near one their product is
        tiny. Both are free of units, the jump as its effect on ŷ relative to the noise, so the
        smaller one is the one that vanishes. No effect above `cap` is ever taken for zero.
        """
        problem, jumps, size = self.blocks.problem, self.blocks.jumps, self.blocks.size
        design, direct = problem.design, len(self._direct)
        free_from = len(raw.theta) - len(self._y_free)
        delta: Floats = np.zeros(len(self._units))
        delta[self._direct] = raw.theta[:direct] / self._units[self._direct]
        delta[self._costless] = self._basis.to_columns @ raw.theta[direct:free_from]

        noise = self._noise(raw)
        by_block = delta.reshape(-1, size)
        slack = np.zeros(len(by_block))
        slack[self._penalised] = 1 - q_norms(raw.v[:direct].reshape(-1, size), self.blocks.power)
        norms = self.blocks.norms
        if problem.sparsity:  # a jump that leaves ŷ alone still moves the second penalty
            norms = np.maximum(norms, self._group_norms().min())
        changes = _stands_out(q_norms(by_block * norms, 2.0), noise, slack, cap)
        by_block[~changes] = 0.0

        delta = delta.reshape(-1, design.p)
        if problem.sparsity:
            coef = self._with_zero_groups(delta, raw, noise, cap) * self._y_unit
            delta = np.diff(coef, axis=0, prepend=0.0)
        else:
            delta *= self._y_unit
        on_free = self._y_free + self._y_unit * raw.theta[free_from:]
        free = jumps.free.to_columns @ (on_free - delta.ravel() @ jumps.loadings)
        if problem.sparsity:
            return coef, free, changes
        coef = np.concatenate([free[None, : design.p], delta]).cumsum(axis=0)
        return coef, free[design.p :], changes

    def objective(self, raw: RawSolution) -> float:
        """Of the dual, on a scale that is the same for every set of open blocks."""
        return -self.blocks.problem.loss.conjugate(self.form.y, raw.u)

    def _noise(self, raw: RawSolution) -> float:
        """The norm of typical residuals, with the penalty's share so that it stays positive."""
        form = self.form
        residuals = np.abs(form.y - raw.theta @ form.columns)
        xi = np.abs(np.concatenate([raw.theta[: form.direct], form.mixed @ raw.theta]))
        penalty = form.costs @ np.maximum.reduceat(xi, form.starts[:-1]) if len(xi) else 0.0
        n = len(residuals)
        if self.blocks.problem.is_quadratic:
            noise = math.sqrt(residuals @ residuals + penalty)
        else:  # a mean of fourth roots, which outliers hardly move
            noise = math.sqrt(n) * ((np.sqrt(np.sqrt(residuals)).sum() / n) ** 4 + penalty / n)
        y = self.blocks.problem.y
        return max(noise, 1e-3 * math.sqrt(n), 1e-4 * math.sqrt(y @ y) / self._y_unit)

    def _group_norms(self) -> Floats:
        """(p,) the usual norm of each variable's columns."""
        norms = self.blocks.problem.design.jump_sizes[0] / self.blocks.problem.design.g
        return np.where(norms > 0, norms, norms.max() or 1.0)

    def _with_zero_groups(
        self, delta: Floats, raw: RawSolution, noise: float, cap: float
    ) -> Floats:
        design = self.blocks.problem.design
        coef = delta.cumsum(axis=0)
        slack = 1 - q_norms(self._by_group(raw), 2.0)
        effect = q_norms(coef * self._group_norms(), 2.0)
        vanishes = ~_stands_out(effect, noise, slack, cap)
        # A zero spreads to everything fused with it.
        runs = (delta != 0).cumsum(axis=0)
        for k in range(design.p):
            coef[np.isin(runs[:, k], runs[vanishes, k]), k] = 0.0
        return coef


def _stands_out(effect: Floats, noise: float, slack: Floats, cap: float) -> Mask:
    # Where both vanish, as at a λ where a change is born, the factor 100 prefers fusion.
    return effect > noise * np.minimum(np.maximum(100 * slack, 1e-9), cap)
