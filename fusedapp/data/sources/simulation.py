"""Simulated data with known segments."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.data.limits import check_size
from fusedapp.errors import InputError
from fusedapp.losses import RESPONSE_KINDS
from fusedapp.names import brief

ERROR_LAWS = {"normal": "Normal", "cauchy": "Cauchy", "t": "Student t (3)", "skewed": "Skewed"}


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The paper's design, with more dials. There is no intercept.

    Changes fall at random places. β_0 is drawn from U(0.5, 2), and each coordinate of a jump
    from `jump` × U(0.5, 2) with a random sign.

    For a count or a yes or no, β is then scaled to give η a spread that real data might have, and
    an intercept sets the mean. `errors` and `noise` have no effect there.
    """

    n: int
    g: int
    p: int
    segments: int
    errors: str = "normal"
    jump: float = 1.0
    noise: float = 1.0
    correlation: float = 0.0  # between neighbouring groups, as in an AR(1) process
    response_kind: str = "number"
    mean_count: float = 5.0
    dispersion: float = 1.0  # a count's variance over its mean
    event_share: float = 0.3  # of a yes or no

    def __post_init__(self) -> None:
        for name, least in (("n", 2), ("g", 1), ("p", 1), ("segments", 1)):
            value = getattr(self, name)
            if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
                raise InputError(
                    f"{name} must be a whole number from {least} up, not {brief(value)}."
                )
        for name in ("jump", "noise", "correlation", "mean_count", "dispersion", "event_share"):
            if not isinstance(value := getattr(self, name), Real):
                raise InputError(f"{name} must be a number, not {brief(value)}.")
        check_size(self.n, self.g, self.p)
        if self.segments > self.g:
            raise InputError(
                f"{self.segments} segments do not fit in {self.g} groups. "
                "Ask for fewer segments or more groups."
            )
        if not isinstance(self.errors, str) or self.errors not in ERROR_LAWS:
            raise InputError(
                f"errors must be one of {', '.join(ERROR_LAWS)}, not {brief(self.errors)}."
            )
        if not (0 <= self.jump <= 1e6 and 0 <= self.noise <= 1e6):
            raise InputError("The jump size and the noise scale must be from 0 to a million.")
        if not -1 < self.correlation < 1:
            raise InputError(f"The correlation must be between −1 and 1, not {self.correlation}.")
        if not isinstance(self.response_kind, str) or self.response_kind not in RESPONSE_KINDS:
            raise InputError(
                f"response_kind must be one of {', '.join(RESPONSE_KINDS)}, not "
                f"{brief(self.response_kind)}."
            )
        if not (0 < self.mean_count <= 1e9 and 1 <= self.dispersion <= 1e6):
            raise InputError(
                "The mean count must be above 0 and at most a billion, and the dispersion from 1 "
                "to a million."
            )
        if not 0 < self.event_share < 1:
            raise InputError(
                f"The share of events must be between 0 and 1, not {self.event_share}."
            )


def draw(
    scenario: Scenario, rng: np.random.Generator, beta: Floats | None = None
) -> tuple[Floats, Floats, Floats]:
    """(X, y, β). Each part has its own stream, so one dial leaves the others' draws alone."""
    for_beta, for_x, for_errors = rng.spawn(3)
    if beta is None:
        beta = _coefficients(scenario, for_beta)
    X = for_x.normal(size=(scenario.n, scenario.g, scenario.p))
    if rho := scenario.correlation:
        for j in range(1, scenario.g):
            X[:, j] = rho * X[:, j - 1] + math.sqrt(1 - rho**2) * X[:, j]
    if scenario.response_kind in _OUTCOMES:
        spread, outcomes = _OUTCOMES[scenario.response_kind]
        beta = beta * spread / (np.einsum("ngp,gp->n", X, beta).std() or 1.0)
        return X, outcomes(scenario, np.einsum("ngp,gp->n", X, beta), for_errors), beta
    errors = _errors(scenario.errors, scenario.n, for_errors)
    return X, np.einsum("ngp,gp->n", X, beta) + scenario.noise * errors, beta


def simulate(scenario: Scenario, seed: int, beta: Floats | None = None) -> Dataset:
    """With the shape of the paper's Figure 1, β is that figure's and only the data are drawn."""
    if beta is None and (scenario.g, scenario.p, scenario.segments) == (20, 3, 2):
        first, step = np.array([1.0, 2.0, 3.0]), np.array([0.5, -1.0, 2.0])
        beta = np.repeat([first, first + scenario.jump * step], [15, 5], axis=0)
    X, y, beta = draw(scenario, np.random.default_rng(seed), beta)
    law = _DRAWN.get(scenario.response_kind, f"{ERROR_LAWS[scenario.errors]} errors")
    groups = tuple(map(str, range(scenario.g)))
    return Dataset(
        X=X,
        y=y,
        groups=groups,
        ticks=groups,
        variables=tuple(f"x{k + 1}" for k in range(scenario.p)),
        response="y",
        group_axis="Group",
        observation="observation",
        index=tuple(map(str, range(1, scenario.n + 1))),
        source=f"Simulated, {law}, seed {seed}",
        response_kind=scenario.response_kind,
        synthetic=True,
        truth=beta,
    )


def lingering_noise(rng: np.random.Generator, size: int, memory: float) -> Floats:
    """Of variance 1. Each step remembers the last, as the weather does."""
    noise = rng.standard_normal(size) * np.sqrt(1 - memory**2)
    return np.convolve(noise, memory ** np.arange(60))[:size]


def _coefficients(scenario: Scenario, rng: np.random.Generator) -> Floats:
    steps = np.zeros((scenario.g, scenario.p))
    steps[0] = rng.uniform(0.5, 2, scenario.p)
    places = rng.choice(np.arange(1, scenario.g), scenario.segments - 1, replace=False)
    shape = (len(places), scenario.p)
    steps[places] = scenario.jump * rng.uniform(0.5, 2, shape) * rng.choice([-1, 1], shape)
    return steps.cumsum(axis=0)


def _errors(law: str, n: int, rng: np.random.Generator) -> Floats:
    if law == "normal":
        return rng.normal(size=n)
    if law == "cauchy":
        return rng.standard_cauchy(n)
    if law == "t":
        return rng.standard_t(3, n)
    return rng.lognormal(size=n) - 1  # median 0, with a long right tail


def _counts(scenario: Scenario, eta: Floats, rng: np.random.Generator) -> Floats:
    """Poisson, or negative binomial with a variance of `dispersion` times the mean."""
    mean = scenario.mean_count * np.exp(eta) / np.exp(eta).mean()
    if excess := scenario.dispersion - 1:
        mean = rng.gamma(mean / excess, excess)
    return rng.poisson(mean).astype(float)


def _events(scenario: Scenario, eta: Floats, rng: np.random.Generator) -> Floats:
    from scipy import optimize, special  # slow to import

    level = optimize.brentq(
        lambda b: special.expit(b + eta).mean() - scenario.event_share, -1e3, 1e3
    )
    return (rng.logistic(size=len(eta)) < level + eta).astype(float)


# For each kind of response but a number: the standard deviation of η, and how y is drawn.
_OUTCOMES = {"count": (0.5, _counts), "yes-no": (1.5, _events)}
_DRAWN = {"count": "counts", "yes-no": "yes or no"}
