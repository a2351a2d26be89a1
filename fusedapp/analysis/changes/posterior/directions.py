"""All that the predictors can say about a profile, in a few directions.

The intercept and the covariates are projected out once. After that nothing grows with their
number, or with n.
"""

import numpy as np
from scipy import fft

from fusedapp.analysis.changes.posterior.factor import padded
from fusedapp.analysis.changes.regression import JumpRegression
from fusedapp.arrays import Floats
from fusedapp.solvers.design import Basis, row_norms, suffix_sums

# A rough curve is a sum of cosines. From this many half periods on, their sizes fall as 1/f.
_BANDWIDTH = 12.0
# A direction this much shorter than the predictors is rounding error.
_UNSEEN = 1e-9
# Heights are judged against how a step moves the response, but no less than this share of how it
# would with nothing projected out. Or what the data cannot see would be expected to be huge.
_LEAST_SHARE = 1e-3


class Directions:
    """X·β = basisᵀ·rows·β + what `extra` spans, in the units of a JumpRegression.

    They are the singular vectors of the rough curve, which has independent heights along them.
    """

    def __init__(self, regression: JumpRegression) -> None:
        self.regression, self.g, self.p = regression, regression.g, regression.p
        columns, extra = regression.design.X.T, regression.design.extra.T
        # They lie within the regression's free columns, where their basis is quick to find.
        within = Basis.spanning(extra @ regression.free.T, row_norms(extra))
        self.extra = Basis(within.rows @ regression.free, within.to_columns)
        self.loadings = columns @ self.extra.rows.T
        projected = columns - self.loadings @ self.extra.rows

        sizes = (1 + (np.arange(self.g) / _BANDWIDTH) ** 2) ** -0.5
        self._cosine_sizes = (sizes * np.sqrt(self.g / np.sum(sizes**2)))[:, None]
        cosines = fft.dct(projected.reshape(self.g, -1), axis=0, norm="ortho") * self._cosine_sizes
        cosines = cosines.reshape(projected.shape)
        is_wide = len(cosines) > regression.n  # LAPACK is quicker on a tall matrix
        left, lengths, right = np.linalg.svd(cosines if is_wide else cosines.T, full_matrices=False)
        basis, to_cosines = (right, left.T) if is_wide else (left.T, right)
        seen = lengths > _UNSEEN * np.linalg.norm(columns)
        # Each direction's sign is arbitrary, and must not depend on the data's units.
        signs = np.sign(to_cosines[seen] @ np.cos(np.arange(len(cosines))))[:, None]
        self.basis, self.lengths = basis[seen] * signs, lengths[seen]
        self._to_cosines = to_cosines[seen] * signs
        self.rows = projected @ self.basis.T  # (g·p, r)

        rows = np.pad(self.rows, [(0, self.p), (0, padded(len(self.basis)) - len(self.basis))])
        steps = suffix_sums(rows.reshape(self.g + 1, self.p, rows.shape[1]))
        self.steps = np.ascontiguousarray(steps.swapaxes(0, 1))
        self.ramps = np.ascontiguousarray(suffix_sums(steps).swapaxes(0, 1))

        raw = np.mean(suffix_sums(columns.reshape(self.g, self.p, -1)) ** 2, axis=(0, 2))
        least = _LEAST_SHARE * (float(raw.mean()) or 1.0)
        self.step_variance = max(regression.jump_variance, least)
        levels = np.sum(self.steps[:, 0] ** 2, axis=1) / regression.n
        self.level_variances = np.maximum(levels, self.step_variance)

    def curves(
        self,
        left: Floats,
        variances: Floats,
        inflation: Floats,
        noise: Floats,
        rng: np.random.Generator,
    ) -> Floats:
        """(draws, 2, g, p) mirrored pairs of rough curves, given what is `left` (draws, 2, r).

        Each is a draw from the prior, corrected by how far it misses the data.
        """
        scales = (np.sqrt(variances) * noise)[:, None]
        prior = scales * rng.standard_normal((len(left), self.g * self.p))
        errors = noise[:, None] * rng.standard_normal(prior.shape) @ self._to_cosines.T
        missed = self.lengths * (prior @ self._to_cosines.T) + np.sqrt(inflation) * errors
        spread = variances[:, None] * self.lengths
        gains = (spread / (spread * self.lengths + inflation))[:, None]
        mirror = np.array([1.0, -1.0])[:, None]
        moves = gains * (left - mirror * missed[:, None])
        cosines = np.tensordot(moves, self._to_cosines, 1) + mirror * prior[:, None]
        cosines = cosines.reshape(-1, 2, self.g, self.p) * self._cosine_sizes
        return np.asarray(fft.idct(cosines, axis=2, norm="ortho"))
