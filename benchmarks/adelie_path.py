"""adelie on a lasso path that `wide` has saved. It needs NumPy 1, and so a Python of its own."""

import sys
import time

import adelie
import numpy as np


def main() -> None:
    saved = np.load(sys.argv[1])
    A, b, lams, optima = (saved[name] for name in ("A", "b", "lams", "optima"))
    for tolerance in (1e-7, 1e-10):  # 1e-13 takes over five minutes
        started = time.perf_counter()
        state = adelie.grpnet(
            np.asfortranarray(A),
            adelie.glm.gaussian(b),
            lmda_path=lams / 2,
            intercept=False,
            tol=tolerance,
            max_iters=10**7,
            early_exit=False,
            progress_bar=False,
        )
        spent, jumps = time.perf_counter() - started, state.betas.toarray()
        reached = len(jumps)
        objectives = ((b - jumps @ A.T) ** 2).sum(axis=1)
        objectives += len(b) * lams[:reached] * np.abs(jumps).sum(axis=1)
        excess = (objectives / optima[:reached] - 1).max()
        print(f"adelie, tol {tolerance:g}: {spent:.2f} s, {reached} points, {excess:.0e} above")


if __name__ == "__main__":
    main()
