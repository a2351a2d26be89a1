"""The interior-point method's variables, and where they start.

The method works on the dual. Each multiplier w lies in an interval: an observation's u in
[τ − 1, τ], and a penalised coordinate's v in [−e, e]. `above` and `below` are its distances to
the ends, and their own multipliers `plus` and `minus` are the two parts of the primal quantity,
which is the residual or cost × ξ. Squared loss leaves u unbounded, with no such pair.

A block's half-widths satisfy ‖e‖_r ≤ 1, with slack s and multiplier t.
One formulation so covers every q: at r = 1 it is linear, and at r = ∞ e is simply 1.
"""

import math
from typing import NamedTuple

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.solvers.standard_form import SQUARED, StandardForm

# Beyond this exponent a ball is a box, to a hundredth of the certificate's tolerance.
BOX_POWER = 1e9


class Point(NamedTuple):
    """An iterate or a direction. Every field is a view of `everything`."""

    everything: Floats
    positive: Floats  # from `above` on
    theta: Floats
    u: Floats
    v: Floats
    above: Floats  # by pair: the penalised coordinates first, then quantile loss's observations
    below: Floats
    plus: Floats
    minus: Floats
    t: Floats  # by block
    s: Floats


def new_point(form: StandardForm) -> Point:
    m, n = form.columns.shape
    blocks = len(form.costs)
    coordinates = form.starts[blocks]
    pairs = coordinates if form.tau == SQUARED else coordinates + n
    above = m + n + coordinates
    t = above + 4 * pairs
    x = np.zeros(t + 2 * blocks)
    return Point(
        everything=x,
        positive=x[above:],
        theta=x[:m],
        u=x[m : m + n],
        v=x[m + n : above],
        above=x[above : above + pairs],
        below=x[above + pairs : above + 2 * pairs],
        plus=x[above + 2 * pairs : above + 3 * pairs],
        minus=x[above + 3 * pairs : t],
        t=x[t : t + blocks],
        s=x[t + blocks :],
    )


def set_start(form: StandardForm, x: Point) -> None:
    """θ = 0, with every complementary product equal to one μ."""
    y, tau, first_row = form.y, form.tau, len(x.v)
    mu = 0.0
    for i in range(len(y)):
        mu += y[i] * y[i] if tau == SQUARED else abs(y[i]) / 2
    mu /= len(y)
    for i in range(len(y)):
        if tau == SQUARED:
            x.u[i] = 2 * y[i]
            continue
        smaller = mu + 2 * mu * mu / (math.sqrt(y[i] * y[i] + 4 * mu * mu) + abs(y[i]))
        k = first_row + i
        x.plus[k] = smaller + max(y[i], 0.0)
        x.minus[k] = smaller + max(-y[i], 0.0)
        x.above[k] = mu / x.plus[k]
        x.below[k] = 1 - x.above[k]
        x.u[i] = tau - x.above[k]
    for b in range(len(form.costs)):
        r = form.powers[b]
        x.s[b] = x.t[b] = e = 1.0
        if r < BOX_POWER:
            size = form.starts[b + 1] - form.starts[b]
            x.s[b] = 1 / (1 + 2 * size)
            x.t[b] = mu / x.s[b]
            e = (1 - x.s[b]) / size ** (1 / r)
        for k in range(form.starts[b], form.starts[b + 1]):
            x.above[k] = x.below[k] = e
            x.plus[k] = x.minus[k] = mu / e
