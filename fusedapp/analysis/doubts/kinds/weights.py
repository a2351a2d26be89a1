"""Weights of precision, which tuning takes for so many further observations."""

from fusedapp.analysis.tuning.choosing import with_lams
from fusedapp.model.estimator import Estimator
from fusedapp.model.sample import Sample
from fusedapp.model.settings import TUNED

_HEAVY_FROM = 1.2


def weights_as_counts(sample: Sample, shape: Estimator, tuned: Estimator) -> list[str]:
    """`tuned` is the `shape` with its λ. Only its user knows what the weights are."""
    if sample.sample_weight is None or (mean := sample.size / sample.n) < _HEAVY_FROM:
        return []
    light = Sample(
        sample.X,
        sample.y,
        covariates=sample.covariates,
        intercept=sample.intercept,
        standardize=sample.standardize,
        sample_weight=sample.sample_weight / mean,
        exposure=sample.exposure,
        response_kind=sample.response_kind,
    )
    found = sample.fit(tuned).change_points
    cured = light.fit(with_lams(light, shape, TUNED, TUNED)[0]).change_points
    if len(cured) >= len(found):
        return []
    return [
        f"The weights average {mean:.3g}, so tuning counts each row as that many observations, and "
        f"finds changes at {found}. If they are precisions and not counts of identical rows, pass "
        f"sample_weight=w / w.mean(), which gives {cured or 'no change'}."
    ]
