"""Run a solver, make its segments exact, and certify the result."""

import contextlib
from dataclasses import replace
from functools import partial

import numpy as np

from fusedapp.arrays import Floats, Mask
from fusedapp.errors import SolverError
from fusedapp.solvers import native
from fusedapp.solvers.blas import single_threaded
from fusedapp.solvers.certificate import lower_bound, relative_gap
from fusedapp.solvers.problem import CERTIFIED_GAP, AnyProblem, LikelihoodProblem, Solution
from fusedapp.solvers.reduction import Blocks, Reduction
from fusedapp.solvers.reweighting import reweighted
from fusedapp.solvers.standard_form import Backend, RawSolution
from fusedapp.solvers.working_set import grow
from fusedapp.stopping import give_way, interruptibly

SOLVERS = ("auto", "native", "cvxpy")

# Tried in turn as the largest effect, relative to the noise, that may be taken for fusion.
_CAPS = (1e-4, 1e-7, 1e-10, 0.0)
# With a gap this small, solving again on the merged groups has nothing left to gain.
_TIGHT_GAP = 1e-8
# Fewer coefficients than this solve too quickly for a working set to pay.
_WORKING_SET_FROM = 80
# While the native solver compiles, cvxpy stands in for designs with up to this many entries.
# Larger ones wait.
_STAND_IN_UP_TO = 100_000
# Arithmetic in one step, up to which even a dense fit ends before anyone would stop it.
_BRIEF_WORK = 1e8
# Coefficients up to which a working set that fails is followed by one try at the whole problem.
_WHOLE_UP_TO = {"native": 2500, "cvxpy": 300}


def solve(problem: AnyProblem, solver: str = "auto", near: Solution | None = None) -> Solution:
    """The optimum, with its gap. `near` solves a similar problem and only saves time."""
    give_way()
    design = problem.design
    columns = design.g * design.p + design.extra.shape[1]
    work = partial(_solve, problem, solver, near)
    return interruptibly(work) if columns**2 * (columns + design.n) > _BRIEF_WORK else work()


def _solve(problem: AnyProblem, solver: str, near: Solution | None) -> Solution:
    with single_threaded(), np.errstate(all="ignore"):
        if solver != "auto":
            return _solve_with(solver, problem, near)
        solutions, order = [], ["native", "cvxpy"]
        if problem.design.X.size <= _STAND_IN_UP_TO and native.SOLVER.is_far_off():
            order.reverse()
        for name in order:
            with contextlib.suppress(SolverError):
                solutions.append(_solve_with(name, problem, near))
                if solutions[-1].gap <= CERTIFIED_GAP:
                    break
        if not solutions:
            raise SolverError("Neither solver could fit these data. Try standardising them.")
        return min(solutions, key=lambda solution: (solution.gap, solution.objective))


def _backend(name: str) -> Backend:
    if name == "native":
        return native.solve
    from fusedapp.solvers import with_cvxpy  # importing cvxpy takes a second

    return with_cvxpy.solve


def _solve_with(name: str, problem: AnyProblem, near: Solution | None) -> Solution:
    if isinstance(problem, LikelihoodProblem):
        return reweighted(problem, partial(_solve_with, name), near)
    blocks = Blocks(problem)
    size = blocks.norms.size
    if size >= _WORKING_SET_FROM or (name == "cvxpy" and near is not None):
        reduction, raw = grow(blocks, partial(_run, name), near)
        solution = _make_exact(name, reduction, raw)
        if solution.gap <= CERTIFIED_GAP or reduction.is_whole or size > _WHOLE_UP_TO[name]:
            return solution
    reduction = Reduction(blocks, np.ones(len(blocks.costs), dtype=bool))
    return _make_exact(name, reduction, _run(name, reduction))


def _run(name: str, reduction: Reduction) -> RawSolution:
    form = reduction.form
    theta, v = np.zeros(len(form.columns)), np.zeros(form.starts[-1])
    if reduction.explained_by_free and not reduction.blocks.problem.sparsity:
        return RawSolution(theta, np.zeros_like(form.y), v)
    if not len(theta):
        return RawSolution(theta, reduction.blocks.problem.loss.score(form.y, 0.0), v)
    if not form.y.any():
        return RawSolution(theta, form.y, v)
    return _backend(name)(form)


def _make_exact(name: str, reduction: Reduction, raw: RawSolution) -> Solution:
    problem = reduction.blocks.problem
    u, omega = reduction.dual(raw)
    bound = lower_bound(problem, u, omega)

    def certify(coef: Floats, extra_coef: Floats) -> Solution:
        objective = problem.objective(coef, extra_coef)
        gap = relative_gap(problem, objective, bound)
        return Solution(
            coef=coef,
            extra_coef=extra_coef,
            objective=objective,
            gap=gap,
            dual=u,
            group_dual=omega,
            solver=name,
        )

    candidates: list[Solution] = []
    tried: Mask = np.empty(0, dtype=bool)
    for cap in _CAPS:
        coef, extra_coef, changes = reduction.coefficients(raw, cap)
        candidates.append(certify(coef, extra_coef))
        if candidates[-1].gap > _TIGHT_GAP and not np.array_equal(changes, tried):
            tried = changes
            merged = Reduction(reduction.blocks, changes | (reduction.blocks.costs == 0))
            with contextlib.suppress(SolverError):
                again = _run(name, merged)
                bound = max(bound, lower_bound(problem, *merged.dual(again)))
                candidates.append(certify(*merged.coefficients(again, cap)[:2]))
        best = min(candidates, key=lambda solution: solution.objective)
        if len(candidates) > 1:  # the bound may have risen since
            best = replace(best, gap=relative_gap(problem, best.objective, bound))
        if best.gap <= CERTIFIED_GAP:
            return best
    if not np.isfinite(best.objective):
        raise SolverError(f"The {name} solver could not fit these data. Try standardising them.")
    return best
