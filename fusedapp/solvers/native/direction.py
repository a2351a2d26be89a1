"""Search directions from a factored Newton system."""

from fusedapp.solvers.native.linalg import cholesky_solve, multiply, multiply_transposed
from fusedapp.solvers.native.newton import System
from fusedapp.solvers.native.state import BOX_POWER, Point
from fusedapp.solvers.standard_form import SQUARED, StandardForm


def find_direction(
    form: StandardForm, x: Point, system: System, mu: float, d: Point, rounds: int
) -> None:
    """Replace d by the direction that aims every complementary product at μ.

    The old d gives the second-order terms. Rounds after the first are iterative refinement.
    """
    aim(form, x, system, mu, d)
    d.everything.fill(0.0)
    for i in range(len(x.u)):
        system.by_row[i] = system.excess[i]
    system.by_coordinate.fill(0.0)
    respond(form, x, system, d, 1.0)
    for _ in range(rounds):
        imbalance(form, x, system, d)
        step = system.by_theta
        cholesky_solve(system.factor, step)
        for j in range(len(step)):
            d.theta[j] += step[j]
        multiply_transposed(form.columns, step, system.by_row)
        for k in range(form.direct):
            system.by_coordinate[k] = step[k]
        if len(form.mixed):
            multiply(form.mixed, step, system.by_coordinate[form.direct :])
        respond(form, x, system, d, 0.0)


def aim(form: StandardForm, x: Point, system: System, mu: float, d: Point) -> None:
    for k in range(len(x.plus)):
        system.aim_plus[k] = (mu - d.plus[k] * d.above[k]) / x.above[k] - x.plus[k]
    for k in range(len(x.plus)):
        system.aim_minus[k] = (mu - d.minus[k] * d.below[k]) / x.below[k] - x.minus[k]
    for b in range(len(form.costs)):
        if form.powers[b] >= BOX_POWER:
            continue
        t = x.t[b]
        system.aim_t[b] = (mu - d.t[b] * d.s[b]) / t - x.s[b]
        for k in range(form.starts[b], form.starts[b + 1]):
            system.force[k] = (
                2 * system.weight[k] * system.up[k] * system.aim_minus[k]
                + 2 * system.weight[k] * system.down[k] * system.aim_plus[k]
                + (x.plus[k] + x.minus[k] - t * system.slope[k])
                - d.t[b] * system.bend[k] * (d.above[k] + d.below[k]) / (2 * t)
            )


def respond(form: StandardForm, x: Point, system: System, d: Point, aimed: float) -> None:
    """Add to d what follows from changes of Aθ and ξ, left in scratch, and `aimed` × the aims."""
    up, down, weight = system.up, system.down, system.weight
    aim_plus, aim_minus = system.aim_plus, system.aim_minus
    fitted, xi = system.by_row, system.by_coordinate
    if form.tau == SQUARED:
        for i in range(len(fitted)):
            d.u[i] -= 2 * fitted[i]
    else:
        first = len(xi)  # slices, because the compiler vectorises only plain indices
        row_weight, row_plus, row_minus = weight[first:], aim_plus[first:], aim_minus[first:]
        above, below = d.above[first:], d.below[first:]
        for i in range(len(fitted)):
            d.u[i] += row_weight[i] * (aimed * (row_minus[i] - row_plus[i]) - fitted[i])
        for i in range(len(fitted)):
            above[i], below[i] = -d.u[i], d.u[i]

    for b in range(len(form.costs)):
        start, stop, cost = form.starts[b], form.starts[b + 1], form.costs[b]
        dt = 0.0
        if form.powers[b] < BOX_POWER:
            push = aimed * (system.aim_t[b] - system.spare[b])
            for k in range(start, stop):
                pressure = (up[k] - down[k]) * weight[k] * cost * xi[k] + aimed * system.force[k]
                push += system.slope[k] * system.give[k] * pressure
            dt = push / system.total_give[b]
            d.t[b] += dt
            d.s[b] = system.aim_t[b] - x.s[b] * d.t[b] / x.t[b]
        for k in range(start, stop):
            tilt = (up[k] - down[k]) * weight[k]
            pressure = tilt * cost * xi[k] + aimed * system.force[k]
            de = system.give[k] * (pressure - system.slope[k] * dt)
            rigid = weight[k] * (cost * xi[k] + aimed * (aim_minus[k] - aim_plus[k]))
            d.v[k] += rigid + tilt * de
            d.above[k] += 2 * down[k] * weight[k] * de - rigid
            d.below[k] += 2 * up[k] * weight[k] * de + rigid

    for k in range(len(weight)):
        d.plus[k] = aim_plus[k] - up[k] * d.above[k]
    for k in range(len(weight)):
        d.minus[k] = aim_minus[k] - down[k] * d.below[k]


def imbalance(form: StandardForm, x: Point, system: System, d: Point) -> None:
    """Put Aᵀu less the penalties' share, at x + d, in `by_theta`: 0 for a feasible dual."""
    u, v, out = system.by_row, system.by_coordinate, system.by_theta
    for i in range(len(u)):
        u[i] = x.u[i] + d.u[i]
    for k in range(len(v)):
        v[k] = system.cost[k] * (x.v[k] + d.v[k])
    multiply(form.columns, u, out)
    for k in range(form.direct):
        out[k] -= v[k]
    if len(form.mixed):
        multiply_transposed(form.mixed, v[form.direct :], system.by_theta_too)
        for j in range(len(out)):
            out[j] -= system.by_theta_too[j]
