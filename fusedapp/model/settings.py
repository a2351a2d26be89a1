"""One set of settings for all four estimators, as the app and the command line hold it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from fusedapp.errors import InputError
from fusedapp.losses import RESPONSE_KINDS
from fusedapp.model import checks
from fusedapp.model.estimator import KINDS, PAPERS_LOSSES, TITLES, Estimator, estimator_name

TUNED = "tuned"
# None for the paper's, one number for both losses, a number for each of PAPERS_LOSSES, or TUNED.
# A kind of response that has one loss takes the first of a pair.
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

    def lams(self, shape: Estimator) -> tuple[float | str | None, float | str | None]:
        """Its λ and its pilot's, before any factor. Either may be TUNED."""
        place = RESPONSE_KINDS[shape.loss_function.response_kind].index(shape.loss)
        plain, adaptive = (
            choice[place] if isinstance(choice, tuple) else choice
            for choice in map(self.choice, FACTORS)
        )
        return (adaptive, plain) if shape.adaptive else (plain, None)

    def scaled(self, estimator: Estimator) -> Estimator:
        """With the factors. They come after tuning, so that no slider moves another's meaning."""

        def times(which: str, lam: float | None) -> float | None:
            return lam * getattr(self, FACTORS[which]) if lam and self.is_own(which) else lam

        lam = times("adaptive_lam" if estimator.adaptive else "lam", estimator.lam)
        return replace(estimator, lam=lam, pilot_lam=times("lam", estimator.pilot_lam))


def exact_lams(lams: Mapping[str, float]) -> dict[str, Any]:
    """The values of Settings that give each of the four, or of a kind's two, this λ."""
    losses = PAPERS_LOSSES if lams.keys() >= TITLES.keys() else [KINDS[next(iter(lams))][0]] * 2
    return dict.fromkeys(FACTORS.values(), 1.0) | {
        name: tuple(lams[estimator_name(loss, adaptive)] for loss in losses)
        for name, adaptive in (("lam", False), ("adaptive_lam", True))
    }


def _checked(name: str, lam: Any) -> Lam:
    if isinstance(lam, list | tuple):
        if len(lam) != 2:
            raise InputError(f"{name} takes a number for each of two losses, but has {len(lam)}.")
        return checks.number(name, lam[0], 0), checks.number(name, lam[1], 0)
    checks.word_for_number(name, lam, [TUNED])
    if lam is not None and not isinstance(lam, str):
        checks.number(name, lam, 0)
    return lam
