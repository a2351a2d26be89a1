"""The losses. Each has a file of its own, and its class in `LOSSES`."""

from dataclasses import fields
from functools import lru_cache

from fusedapp.losses.interface import Loss
from fusedapp.losses.logistic import Logistic
from fusedapp.losses.poisson import Poisson
from fusedapp.losses.quantile import Quantile
from fusedapp.losses.squared import Squared

__all__ = [
    "LOSSES",
    "RESPONSE_KINDS",
    "Logistic",
    "Loss",
    "Poisson",
    "Quantile",
    "Squared",
    "loss_named",
    "loss_of_the_mean",
]

LOSSES: dict[str, type[Loss]] = {kind.name: kind for kind in (Squared, Quantile, Poisson, Logistic)}
# Each kind of response, and the names of the losses that serve it.
RESPONSE_KINDS = {
    kind: tuple(name for name, loss in LOSSES.items() if loss.response_kind == kind)
    for kind in dict.fromkeys(loss.response_kind for loss in LOSSES.values())
}


@lru_cache(maxsize=256)
def loss_named(name: str, tau: float | None = 0.5) -> Loss:
    """From the public arguments, already checked. A loss takes those that are its fields."""
    kind, offered = LOSSES[name], {"tau": tau}
    taken = {field.name: offered[field.name] for field in fields(kind)}
    return kind(**{key: float(value) for key, value in taken.items() if value is not None})


def loss_of_the_mean(response_kind: str) -> Loss:
    return loss_named(RESPONSE_KINDS[response_kind][0])
