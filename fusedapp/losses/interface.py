"""All that the package may ask of a loss."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from fusedapp.arrays import Floats
from fusedapp.losses.laws import Law


@dataclass(frozen=True)
class Loss(ABC):
    """What it costs to meet responses y (n,) with a linear predictor η, convex in η.

    A subclass's fields are its parameters, so that equal losses share their fits.
    """

    name: ClassVar[str]  # as in loss="squared"
    suffix: ClassVar[str]  # as in "fused_ls"
    title: ClassVar[str]  # as in "Fused least squares"
    response_kind: ClassVar[str] = "number"  # as in --response-kind
    ratio: ClassVar[str] = ""  # what e^β is called, if effects multiply
    has_two_outcomes: ClassVar[bool] = False  # so a prediction is a probability
    takes_exposure: ClassVar[bool] = False  # whose log is then added to η

    @property
    def parameters(self) -> dict[str, float]:
        """By the names of the public arguments."""
        return dict(vars(self))

    @property
    def qualifier(self) -> str:
        """The parameters, in words that follow the title."""
        return ""

    @property
    def judged_at(self) -> float:
        """The quantile of held-out y against which it is fair to hold a prediction."""
        return 0.5

    @property
    def tempering(self) -> float:
        """The share of `deviance` to believe when choosing segments."""
        return 1.0

    def coded(self, y: Any) -> tuple[Any, Any]:
        """A caller's y as numbers, and the label that became 1 if it was two labels."""
        return y, None

    @abstractmethod
    def check(self, y: Floats) -> None:
        """Raise InputError, with the cure, if this finite y cannot be fitted."""

    def cautions(self, y: Floats) -> list[str]:
        """Why this loss may miss a change in this y, in plain words."""
        return []

    def scarcity(self, y: Floats, weights: Floats | None = None) -> list[str]:
        """Why this y is too little for any fit to be believed, in plain words."""
        return []

    def noise(self, y: Floats, weights: Floats | None = None) -> float | None:
        """One observation's noise on the scale of η, if the law fixes it.

        The default λ and the adaptive weights are then free of units. None keeps the paper's.
        """
        return None

    def dispersion(
        self, y: Floats, eta: Floats, weights: Floats | None = None, fitted: int = 0
    ) -> float:
        """How many times the variance that `deviance` assumes is left by `fitted` coefficients."""
        return 1.0

    @abstractmethod
    def mean(self, eta: Floats) -> Floats:
        """The prediction, on the scale of y."""

    @abstractmethod
    def value(self, y: Floats, eta: Floats | float) -> Floats:
        """(n,) each observation's term of the objective."""

    @abstractmethod
    def deviance(self, y: Floats, eta: Floats, weights: Floats | None = None) -> float:
        """−2 ln L under the loss's own law at its best scale, less what does not depend on η."""

    @abstractmethod
    def score(self, y: Floats, eta: Floats | float) -> Floats:
        """(n,) −∂value/∂η. At an optimum these are the observations' multipliers."""

    @abstractmethod
    def smooth_law(self, y: Floats, residuals: Floats, least_scale: float) -> Law:
        """A law with this loss's centre, fitted to rough residuals, whose scale has a floor."""

    @abstractmethod
    def centre(self, residuals: Floats) -> float:
        """The intercept that these residuals ask for."""

    @abstractmethod
    def conjugate(self, y: Floats, u: Floats, multiple: float = 1.0) -> float:
        """Σ_i sup over η of (−multiple·u_i·η − value_i), for a multiple that is feasible."""

    @abstractmethod
    def feasible_multiple(self, y: Floats, u: Floats) -> float:
        """The largest multiple of u, up to 1, whose conjugate is finite."""

    @abstractmethod
    def negligible(self, y: Floats) -> float:
        """An objective below which a fit is as good as perfect."""
