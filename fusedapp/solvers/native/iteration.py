"""Mehrotra's predictor-corrector loop."""

import math

from fusedapp.arrays import Floats, Mask
from fusedapp.references import by_reference
from fusedapp.solvers.native.direction import find_direction, imbalance
from fusedapp.solvers.native.newton import System, factorise, linearise, new_system
from fusedapp.solvers.native.state import BOX_POWER, Point, new_point, set_start
from fusedapp.solvers.standard_form import SQUARED, StandardForm

# Far below the certificate's 1e-7, so that fused jumps stand well apart from small real ones.
TOLERANCE = 1e-11
MAX_ITERATIONS = 100


def minimise(
    form: StandardForm, bold: bool, softening: float, halt: Mask
) -> tuple[Floats, Floats, Floats, float, int]:
    """(θ, u, v) of the best iterate, its relative error, and the number of iterations.

    Bold steps go almost to the boundary, and ever closer. The others are slower and surer.
    Another thread may set `halt[0]`.
    """
    form = by_reference(form)
    x, d, best = new_point(form), new_point(form), new_point(form)
    system = new_system(form, len(x.plus), len(x.v))
    error, iterations = iterate(form, x, system, d, best, bold, softening, halt)
    return best.theta, best.u, best.v, error, iterations


def iterate(
    form: StandardForm,
    x: Point,
    system: System,
    d: Point,
    best: Point,
    bold: bool,
    softening: float,
    halt: Mask,
) -> tuple[float, int]:
    x, system, d = by_reference(x), by_reference(system), by_reference(d)
    set_start(form, x)
    best_error, stalled, iterations = math.inf, 0, 0
    while iterations < MAX_ITERATIONS and not halt[0]:
        objective = typical_objective(form, x)
        linearise(form, x, system, softening * objective / len(x.u))
        d.everything.fill(0.0)
        gap, products = complementarity(form, x, d, 0.0)
        error = (gap + misfit(form, x, system)) / objective + infeasibility(form, x, system, d)
        stalled += 1
        if error < best_error:
            if error < 0.9 * best_error:
                stalled = 0
            best_error = error
            for i in range(len(x.everything) - len(x.positive)):
                best.everything[i] = x.everything[i]
        if error < TOLERANCE or stalled > (2 if best_error < 1e-9 else 20):
            break
        if not factorise(form, system):
            break

        find_direction(form, x, system, 0.0, d, 2 if stalled else 1)
        if products:
            centring = min(1.0, complementarity(form, x, d, min(1.0, room(x, d)))[0] / gap) ** 3
            rounds = 3 if stalled else 2 if error < 1e-6 else 1
            find_direction(form, x, system, centring * gap / products, d, rounds)
        step = min(1.0, (max(0.99, 1 - math.sqrt(error)) if bold else 0.8) * room(x, d))
        for i in range(len(x.everything)):
            x.everything[i] += step * d.everything[i]
        iterations += 1
    return best_error, iterations


def room(x: Point, d: Point) -> float:
    """The longest step along d that keeps x positive."""
    longest = 1e9
    for i in range(len(x.positive)):
        if x.positive[i] + longest * d.positive[i] < 0:  # seldom true, and saves the division
            longest = -x.positive[i] / d.positive[i]
    return longest


def complementarity(form: StandardForm, x: Point, d: Point, step: float) -> tuple[float, int]:
    """The sum of the complementary products after a step, and their number."""
    total, count = 0.0, 2 * len(x.plus)
    for k in range(len(x.plus)):
        total += (x.plus[k] + step * d.plus[k]) * (x.above[k] + step * d.above[k])
        total += (x.minus[k] + step * d.minus[k]) * (x.below[k] + step * d.below[k])
    for b in range(len(x.t)):
        if form.powers[b] < BOX_POWER:
            total += (x.t[b] + step * d.t[b]) * (x.s[b] + step * d.s[b])
            count += 1
    return total, count


def typical_objective(form: StandardForm, x: Point) -> float:
    """About the objective, but quantile losses enter by their fourth roots to mute outliers."""
    n, first_row = len(x.u), len(x.v)
    total, root = 1e-18 * n, 0.0
    for k in range(first_row):
        total += (x.plus[k] + x.minus[k]) * (x.above[k] + x.below[k]) / 2
    if form.tau == SQUARED:
        for i in range(n):
            total += x.u[i] ** 2 / 4
    plus, minus = x.plus[first_row:], x.minus[first_row:]
    for i in range(len(plus)):
        root += math.sqrt(math.sqrt(form.tau * plus[i] + (1 - form.tau) * minus[i]))
    return total + n * (root / n) ** 4


def misfit(form: StandardForm, x: Point, system: System) -> float:
    """What the primal and nonlinear equations still miss, discounted to the scale of a gap."""
    total = 0.0
    for i in range(len(x.u)):
        total += 1e-1 * max(0.0, abs(system.excess[i]) - 1e-14)
    for b in range(len(x.t)):
        if form.powers[b] < BOX_POWER:
            total += 1e-2 * x.t[b] * abs(system.spare[b])
            for k in range(form.starts[b], form.starts[b + 1]):
                missed = x.plus[k] + x.minus[k] - x.t[b] * system.slope[k]
                total += 1e-3 * abs(missed) * (x.above[k] + x.below[k]) / 2
    return total


def infeasibility(form: StandardForm, x: Point, system: System, zero: Point) -> float:
    """How far the multipliers are from feasible, relative and discounted like `misfit`."""
    squares = worst = 0.0
    for i in range(len(x.u)):
        squares += x.u[i] ** 2
    length = math.sqrt(squares) + 1e-100
    imbalance(form, x, system, zero)
    missed = system.by_theta
    for j in range(len(missed)):
        scale = min(system.cost[j], length) if j < form.direct else length
        worst = max(worst, (abs(missed[j]) - 1e-14 * length) / scale)
    for b in range(len(x.t)):
        worst = max(worst, -system.spare[b] - x.s[b])
    return 1e-2 * worst
