"""Which estimator, at which settings."""

import math
from dataclasses import dataclass, replace
from itertools import product

from fusedapp.errors import InputError
from fusedapp.losses import LOSSES, RESPONSE_KINDS, Loss, loss_named
from fusedapp.model import checks
from fusedapp.solvers.solve import SOLVERS

DECILES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
# In the order in which links and settings files store a pair of λ.
PAPERS_LOSSES = ("squared", "quantile")


def estimator_name(loss: str, adaptive: bool) -> str:
    """As results carry it: "fused_ls"."""
    return f"{'adaptive' if adaptive else 'fused'}_{LOSSES[loss].suffix}"


def estimator_title(loss: str, adaptive: bool) -> str:
    return f"{'Adaptive' if adaptive else 'Fused'} {LOSSES[loss].title}"


def titles_of(*losses: str) -> dict[str, str]:
    """By name, of the plain and the adaptive estimator with each loss."""
    return {
        estimator_name(*kind): estimator_title(*kind) for kind in product(losses, (False, True))
    }


def titles_for(response_kind: str) -> dict[str, str]:
    """Of the estimators that serve this kind of response."""
    return titles_of(*RESPONSE_KINDS[response_kind])


# Each estimator's loss, and whether it is adaptive.
KINDS = {estimator_name(*kind): kind for kind in product(LOSSES, (False, True))}
TITLES = titles_of(*PAPERS_LOSSES)  # the paper's four
ALL_TITLES = TITLES | {"detect": "Recommended"}
TITLE_OF = titles_of(*LOSSES) | ALL_TITLES  # whatever the kind of response


def paper_lam(n: float, adaptive: bool) -> float:
    return math.log(n) ** (2.5 if adaptive else 0.5) / n


@dataclass(frozen=True)
class Estimator:
    """Minimise Σ loss + n·lam·Σ w_j ‖β_j − β_{j−1}‖_q + n·sparse_lam·Σ ‖β_j‖₂.

    A λ of None is the paper's default for the sample at hand.
    """

    loss: str = "squared"
    lam: float | None = None
    adaptive: bool = False
    pilot_lam: float | None = None
    gamma: float = 1.0
    tau: float = 0.5
    q: float = 2.0
    sparse_lam: float = 0.0
    weights: tuple[float, ...] | None = None  # the user's own w_j
    solver: str = "auto"

    def __post_init__(self) -> None:
        checks.choice("loss", self.loss, tuple(LOSSES))
        checks.choice("solver", self.solver, SOLVERS)
        checks.switch("adaptive", self.adaptive)
        for name, lam in (("lam", self.lam), ("pilot_lam", self.pilot_lam)):
            if lam is not None:
                checks.number(name, lam, 0)
        checks.number("sparse_lam", self.sparse_lam, 0)
        checks.number("gamma", self.gamma, 0, ends="()")
        checks.number("tau", self.tau, 0, 1, ends="()")
        checks.number("q", self.q, 1, ends="[]")
        if self.adaptive and self.weights is not None:
            raise InputError("An adaptive fit makes its own weights. Drop weights or adaptive.")

    @property
    def name(self) -> str:
        return estimator_name(self.loss, self.adaptive)

    @property
    def loss_function(self) -> Loss:
        return loss_named(self.loss, self.tau)

    @property
    def pilot(self) -> "Estimator":
        return replace(self, adaptive=False, lam=self.pilot_lam, pilot_lam=None)

    def resolved(self, n: float, unit: float = 1.0) -> "Estimator":
        """With defaults filled in and idle settings reset, so that equal fits compare equal.

        A default λ is the paper's times `unit`.
        """
        pilot_lam = (
            unit * paper_lam(n, adaptive=False) if self.pilot_lam is None else float(self.pilot_lam)
        )
        return replace(
            self,
            lam=unit * paper_lam(n, self.adaptive) if self.lam is None else float(self.lam),
            pilot_lam=pilot_lam if self.adaptive else None,
            gamma=float(self.gamma) if self.adaptive else 1.0,
            tau=self.loss_function.parameters.get("tau", 0.5),
            q=float(self.q),
            sparse_lam=float(self.sparse_lam),
        )
