"""The interface between a Problem and the solvers: a well-scaled group lasso on the jumps."""

from collections.abc import Callable
from typing import NamedTuple

from fusedapp.arrays import Floats, Ints
from fusedapp.losses import Loss, Quantile, Squared

SQUARED = 0.0  # the `tau` of a StandardForm with squared loss


def coded(loss: Loss) -> float:
    """A StandardForm's `tau`. Machine code takes no objects, so there a loss is a number."""
    if isinstance(loss, Quantile):
        return loss.tau
    assert isinstance(loss, Squared)
    return SQUARED


class StandardForm(NamedTuple):
    """Minimise Σ_i loss(y_i − (Aθ)_i) + Σ_b costs_b ‖ξ_b‖ over θ.

    ξ is the first `direct` entries of θ followed by `mixed @ θ`. Block b is
    ξ[starts[b]:starts[b + 1]], and its norm is the dual of the norm of exponent `powers[b]`.
    """

    columns: Floats  # Aᵀ, (m, n)
    gram: Floats  # AᵀA for squared loss, else empty
    y: Floats  # (n,)
    tau: float
    direct: int
    mixed: Floats  # (len(ξ) − direct, m)
    starts: Ints  # (blocks + 1,)
    powers: Floats  # (blocks,)
    costs: Floats  # (blocks,), positive


class RawSolution(NamedTuple):
    """A nearly optimal primal-dual pair. Fused jumps are tiny here, not yet zero."""

    theta: Floats  # (m,)
    u: Floats  # (n,) multipliers of the observations
    v: Floats  # (len(ξ),) multipliers of ξ, divided by their costs: each block in its unit ball


Backend = Callable[[StandardForm], RawSolution]
