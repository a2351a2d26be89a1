"""One set of settings for all four estimators, as the app and the command line hold it."""

from dataclasses import dataclass

from fusedapp.model import checks
from fusedapp.model.estimator import TITLES, Estimator


@dataclass(frozen=True)
class Settings:
    """The defaults are the paper's. `lam` serves the plain fits, which are also the pilots."""

    lam: float | None = None
    adaptive_lam: float | None = None
    gamma: float = 1.0
    tau: float = 0.5
    q: float = 2.0
    sparse_lam: float = 0.0
    intercept: bool = True
    standardize: bool = False

    def __post_init__(self) -> None:
        self.estimator("fused_quantile")
        if self.adaptive_lam is not None:
            checks.number("adaptive_lam", self.adaptive_lam, 0)
        checks.switch("intercept", self.intercept)
        checks.switch("standardize", self.standardize)

    def estimator(self, name: str) -> Estimator:
        adaptive = name.startswith("adaptive")
        return Estimator(
            loss="squared" if name.endswith("_ls") else "quantile",
            lam=self.adaptive_lam if adaptive else self.lam,
            adaptive=adaptive,
            pilot_lam=self.lam if adaptive else None,
            gamma=self.gamma,
            tau=self.tau,
            q=self.q,
            sparse_lam=self.sparse_lam,
        )

    def estimators(self) -> dict[str, Estimator]:
        return {name: self.estimator(name) for name in TITLES}
