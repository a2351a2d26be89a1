"""Fill Numba's cache: `python -m fusedapp.precompile`. The first fit starts this by itself.

An empty line on standard output says that the solver is there. The evidence's kernel follows.
"""

import os
import sys
from contextlib import suppress
from pathlib import Path

from fusedapp.analysis.changes.posterior.compiling import compiled_advance
from fusedapp.solvers.native import compiled


def main() -> None:
    with Path(__file__).open() as this_file:
        if sys.platform != "win32":
            import fcntl

            os.nice(5)
            # Many processes may start at once. One compiles, and the others find its work.
            with suppress(OSError):
                fcntl.flock(this_file, fcntl.LOCK_EX)
        compiled()
        with suppress(OSError):  # whoever started this may have ended
            os.write(sys.stdout.fileno(), b"\n")
        compiled_advance()


if __name__ == "__main__":
    main()
