"""What fusedapp raises and warns about."""

import inspect
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """Bad arguments or data. The message names the cause and the cure, in plain text."""


class SolverError(RuntimeError):
    """No solver returned an answer."""


class UncertifiedWarning(RuntimeWarning):
    """A fit's duality gap is too wide to prove it optimal."""


class ReliabilityWarning(UserWarning):
    """A result is less sure than it looks. The message names the cause and the cure."""


def warn_of(doubts: Iterable[str], kind: type[Warning] = ReliabilityWarning) -> None:
    """Each warning points at the caller's own line, however deep in the package it arose."""
    for words in doubts:
        frame, level = inspect.currentframe(), 1
        while frame and frame.f_globals.get("__name__", "").startswith("fusedapp."):
            frame, level = frame.f_back, level + 1
        warnings.warn(words, kind, stacklevel=level)
