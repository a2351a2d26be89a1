"""How long `evidence` takes, and `detect` beside the old one."""

from functools import partial

import fusedapp
from benchmarks.release import in_baseline
from benchmarks.timing import median_seconds
from benchmarks.trust.planting import FILES, real


def report() -> None:
    print("| data | evidence, s | detect, s | detect ÷ old detect |")
    paper = {"paper's design": fusedapp.simulate(100, 100, 1, 5)}
    for name, data in ({name: real(name) for name in FILES} | paper).items():
        evidence, new, old = median_seconds(
            partial(fusedapp.evidence, data.X, data.y),
            partial(fusedapp.detect, data.X, data.y),
            partial(in_baseline, "fusedapp.detect(X, y).lam", X=data.X, y=data.y),
            repeats=5,
        )
        print(f"| {name} | {evidence:.2f} | {new:.3f} | {new / old:.1f} |", flush=True)
