"""The losses. Each has a file of its own, and its class in `LOSSES`."""

from dataclasses import fields
from functools import lru_cache

from fusedapp.losses.interface import Loss
from fusedapp.losses.quantile import Quantile
from fusedapp.losses.squared import Squared

__all__ = ["LOSSES", "Loss", "Quantile", "Squared", "loss_named"]

LOSSES: dict[str, type[Loss]] = {kind.name: kind for kind in (Squared, Quantile)}


@lru_cache(maxsize=256)
def loss_named(name: str, tau: float | None = 0.5) -> Loss:
    """From the public arguments, already checked. A loss takes those that are its fields."""
    kind, offered = LOSSES[name], {"tau": tau}
    taken = {field.name: offered[field.name] for field in fields(kind)}
    return kind(**{key: float(value) for key, value in taken.items() if value is not None})
