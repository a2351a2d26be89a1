"""Compile the solver and the sampler ahead of their first use: `python -m fusedapp.precompile`.

Given the name of one, it compiles that alone. That is how a first fit has it done elsewhere.
"""

import sys
import threading
from functools import cache

from fusedapp.analysis.changes.posterior.compiling import SAMPLER
from fusedapp.machine_code import State
from fusedapp.solvers.blas import single_threaded
from fusedapp.solvers.native import SOLVER

_ALL = {code.name: code for code in (SOLVER, SAMPLER)}


@cache
def in_background() -> None:
    """For a server: have both made side by side, and loaded before they are wanted."""
    for code in _ALL.values():
        code.expect()
    threading.Thread(target=_load, daemon=True).start()


def is_awaited() -> bool:
    return any(code.state is State.AWAITED for code in _ALL.values())


def _load() -> None:
    with single_threaded():  # finds the BLAS libraries now, and not in someone's first fit
        pass
    for code in _ALL.values():
        code.get()


def main(names: list[str]) -> None:
    if not names:
        SAMPLER.start()
    if not all(_ALL[name].get() for name in names or _ALL):
        sys.exit(1)


if __name__ == "__main__":
    main(sys.argv[1:])
