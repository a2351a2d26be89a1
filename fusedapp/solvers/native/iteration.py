"""Mehrotra's predictor-corrector loop."""

import math

from fusedapp.arrays import Floats
from fusedapp.solvers.native.direction import find_direction, imbalance
from fusedapp.solvers.native.newton import System, linearise, new_system
from fusedapp.solvers.native.state import BOX_POWER, Point, new_point, starting_point
from fusedapp.solvers.standard_form import SQUARED, StandardForm

# Far below the certificate's 1e-7, so that fused jumps stand well apart from small real ones.
TOLERANCE = 1e-12
MAX_ITERATIONS = 100


def minimise(form: StandardForm, boldness: float) -> tuple[Floats, Floats, Floats, float, int]:
    """(θ, u, v) of the best iterate, its relative error, and the number of iterations.

    `boldness` is the share of the way to the boundary that a step may go.
    """
    x, d, best = starting_point(form), new_point(form), new_point(form)
    system = new_system(form, x)
    best_error, stalled, iterations = math.inf, 0, 0
    while iterations < MAX_ITERATIONS and linearise(form, x, system):
        d.everything.fill(0.0)
        gap, products = complementarity(form, x, d, 0.0)
        error = relative_error(form, x, system, d, gap)
        stalled += 1
        if error < best_error:
            if error < 0.9 * best_error:
                stalled = 0
            best_error = error
            for i in range(len(x.everything) - len(x.positive)):
                best.everything[i] = x.everything[i]
        if error < TOLERANCE or stalled > (2 if best_error < 1e-10 else 25):
            break

        find_direction(form, x, system, 0.0, d, 2 if error < 1e-6 else 1)
        if products:
            centring = min(1.0, complementarity(form, x, d, min(1.0, room(x, d)))[0] / gap) ** 3
            find_direction(form, x, system, centring * gap / products, d, 3 if error < 1e-4 else 1)
        step = min(1.0, boldness * room(x, d))
        for i in range(len(x.everything)):
            x.everything[i] += step * d.everything[i]
        iterations += 1
    return best.theta, best.u, best.v, best_error, iterations


def room(x: Point, d: Point) -> float:
    """The longest step along d that keeps x positive."""
    steepest = 1e-9
    for i in range(len(x.positive)):
        steepest = max(steepest, -d.positive[i] / x.positive[i])
    return 1 / steepest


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


def relative_error(form: StandardForm, x: Point, system: System, zero: Point, gap: float) -> float:
    """The gap and what the nonlinear and dual constraints still miss, against the objective."""
    n, first_row = len(x.u), len(x.v)
    u_squared = typical = penalty = 0.0
    for i in range(n):
        u_squared += x.u[i] ** 2
        if form.tau != SQUARED:  # a mean of fourth roots, so that outliers cannot slacken the test
            loss = form.tau * x.plus[first_row + i] + (1 - form.tau) * x.minus[first_row + i]
            typical += math.sqrt(math.sqrt(loss)) / n
    for b in range(len(x.t)):
        for k in range(form.starts[b], form.starts[b + 1]):
            e, multiplier = (x.above[k] + x.below[k]) / 2, x.plus[k] + x.minus[k]
            penalty += e * multiplier
            if form.powers[b] < BOX_POWER:
                gap += 1e-3 * e * abs(multiplier - x.t[b] * system.slope[k])
        gap += 1e-2 * x.t[b] * abs(system.spare[b])
    objective = penalty + (u_squared / 4 if form.tau == SQUARED else n * typical**4)

    u_norm, infeasibility = math.sqrt(u_squared) + 1e-100, 0.0
    missed = imbalance(form, x, system, zero)
    for j in range(len(missed)):
        scale = min(system.cost[j], u_norm) if j < form.direct else u_norm
        infeasibility = max(infeasibility, (abs(missed[j]) - 1e-14 * u_norm) / scale)
    for b in range(len(x.t)):
        infeasibility = max(infeasibility, -system.spare[b] - x.s[b])
    return gap / (objective + 1e-18 * n) + 1e-2 * infeasibility
