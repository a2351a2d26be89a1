"""How often a tuned fit of counts, or of a yes or no, finds a change that is not there.

python -m benchmarks.likelihood_tuning [--runs 100]

n = 400, g = 20 and p = 1, and neighbouring groups correlate at 0.5. Each cell is the plain fit's
share of runs, and then the adaptive fit's.
"""

import argparse
from typing import Any

import numpy as np

from fusedapp.analysis.tuning.methods import four_fits
from fusedapp.data.sources.simulation import Scenario, simulate
from fusedapp.model.sample import Sample
from fusedapp.model.settings import TUNED, Settings
from fusedapp.solvers.native import compiled

FLAT, WINDOW = np.ones((20, 1)), np.repeat([[0.0], [1.0], [0.0]], [6, 5, 9], axis=0)
CELLS: list[dict[str, Any]] = [
    *(
        {"response_kind": "count", "mean_count": mean, "dispersion": dispersion}
        for mean in (0.5, 5, 100)
        for dispersion in (1, 5, 40)
    ),
    *({"response_kind": "yes-no", "event_share": share} for share in (0.05, 0.2, 0.5)),
]


def changes_found(cell: dict[str, Any], beta: np.ndarray, seed: int) -> list[list[int]]:
    data = simulate(Scenario(n=400, g=20, p=1, segments=1, correlation=0.5, **cell), seed, beta)
    return [fit.change_points for fit in four_fits(Sample.of(data), Settings(lam=TUNED)).values()]


def _near_both(changes: list[int]) -> bool:
    return all(any(abs(j - true) <= 1 for j in changes) for true in (6, 11))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    runs = parser.parse_args().runs
    compiled()
    print("| response | no change, and one is found | a window, and both ends are found within 1 |")
    for k, cell in enumerate(CELLS):
        shares = [
            np.mean([list(map(test, changes_found(cell, beta, 1000 * k + s))) for s in range(n)], 0)
            for beta, test, n in ((FLAT, bool, runs), (WINDOW, _near_both, runs // 4))
        ]
        cells = [", ".join(map(str, cell.values())), *(f"{a:.2f}; {b:.2f}" for a, b in shares)]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
