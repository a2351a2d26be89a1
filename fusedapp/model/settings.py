"""One set of settings for all four estimators, as the app and the command line hold it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from fusedapp.errors import InputError
from fusedapp.model import checks
from fusedapp.model.estimator import KINDS, PAPERS_LOSSES, TITLES, Estimator, estimator_name

TUNED = "tuned"
# None for the paper's, one number for both losses, a number for each of PAPERS_LOSSES, or TUNED.
Lam = float | tuple[float, float] | str | None
# Each λ has a factor. One slider can so move two λ that lie a million times apart.
FACTORS = {"lam": "lam_factor", "adaptive_lam": "adaptive_factor"}


@dataclass(frozen=True)
class Settings:
    """The defaults are the paper's. `lam` serves the plain fits, which are also the pilots.

    If `lam` is tuned, so is an `adaptive_lam` of None. A factor applies only where each
    estimator has a λ of its own.
    """

    lam: Lam = None
    adaptive_lam: Lam = None
    gamma: float = 1.0
    tau: float = 0.5
    q: float = 2.0
    sparse_lam: float = 0.0
    intercept: bool = True
    standardize: bool = False
    lam_factor: float = 1.0
    adaptive_factor: float = 1.0

    def __post_init__(self) -> None:
        for name, factor in FACTORS.items():
            object.__setattr__(self, name, _checked(name, getattr(self, name)))
            checks.number(factor, getattr(self, factor), 0, 1e100)
        self.shape("fused_quantile")
        checks.switch("intercept", self.intercept)
        checks.switch("standardize", self.standardize)

    def choice(self, name: str) -> Lam:
        """How "lam" or "adaptive_lam" is chosen."""
        follows = name == "adaptive_lam" and self.adaptive_lam is None and self.lam == TUNED
        return TUNED if follows else getattr(self, name)

    @property
    def is_tuned(self) -> bool:
        return TUNED in (self.lam, self.adaptive_lam)

    def is_own(self, name: str) -> bool:
        """Each loss has its own value of "lam" or "adaptive_lam"."""
        return isinstance(self.choice(name), tuple | str)

    def shape(self, name: str) -> Estimator:
        """One of the four, less its λ."""
        loss, adaptive = KINDS[checks.choice("estimator", name, tuple(KINDS))]
        return Estimator(
            loss=loss,
            adaptive=adaptive,
            gamma=self.gamma,
            tau=self.tau,
            q=self.q,
            sparse_lam=self.sparse_lam,
        )

    def estimator(self, name: str, tune: Callable[[Estimator], float] | None = None) -> Estimator:
        """One of the four. `tune` gives an estimator's tuned λ, if any is asked for."""
        shape = self.shape(name)

        def own(which: str, estimator: Estimator) -> float | None:
            choice = self.choice(which)
            if isinstance(choice, str):
                assert tune is not None
                return tune(estimator)
            return choice[PAPERS_LOSSES.index(shape.loss)] if isinstance(choice, tuple) else choice

        def scaled(which: str, lam: float | None) -> float | None:
            return lam * getattr(self, FACTORS[which]) if lam and self.is_own(which) else lam

        plain = own("lam", shape.pilot)
        if not shape.adaptive:
            return replace(shape, lam=scaled("lam", plain))
        # Tuned at the pilot's own λ, so that one slider does not move the other's meaning.
        adaptive = own("adaptive_lam", replace(shape, pilot_lam=plain))
        return replace(shape, lam=scaled("adaptive_lam", adaptive), pilot_lam=scaled("lam", plain))

    def estimators(self, tune: Callable[[Estimator], float] | None = None) -> dict[str, Estimator]:
        return {name: self.estimator(name, tune) for name in TITLES}


def exact_lams(lams: Mapping[str, float]) -> dict[str, Any]:
    """The values of Settings that give each of the four this λ."""
    return dict.fromkeys(FACTORS.values(), 1.0) | {
        name: tuple(lams[estimator_name(loss, adaptive)] for loss in PAPERS_LOSSES)
        for name, adaptive in (("lam", False), ("adaptive_lam", True))
    }


def _checked(name: str, lam: Any) -> Lam:
    if isinstance(lam, list | tuple):
        if len(lam) != 2:
            raise InputError(f"{name} takes a number for each of two losses, but has {len(lam)}.")
        return checks.number(name, lam[0], 0), checks.number(name, lam[1], 0)
    if lam is not None and not (isinstance(lam, str) and lam == TUNED):
        checks.number(name, lam, 0)
    return lam
