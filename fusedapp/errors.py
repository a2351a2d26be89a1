"""What fusedapp raises and warns about."""


class InputError(ValueError):
    """Bad arguments or data. The message names the cause and the cure, in plain text."""


class SolverError(RuntimeError):
    """No solver returned an answer."""


class UncertifiedWarning(RuntimeWarning):
    """A fit's duality gap is too wide to prove it optimal."""


class ReliabilityWarning(UserWarning):
    """A result is less sure than it looks. The message names the cause and the cure."""
