from dataclasses import replace

import pytest

from fusedapp.analysis.tuning.methods import four_fits
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.plots.sliders import model_sliders


@pytest.mark.parametrize("unit", [1e-4, 1, 1e4])
def test_each_lam_slider_reaches_from_unfused_to_one_segment(air, unit):
    sample = Sample(air.X, air.y * unit)
    for slider in model_sliders(sample, Settings(), "")[:2]:
        kind = "adaptive" if slider.name == "adaptive_lam" else "fused"
        for name in (f"{kind}_ls", f"{kind}_quantile"):
            counts = [
                len(sample.fit(replace(Settings().shape(name), lam=lam)).change_points)
                for lam in (slider.values[0], slider.values[1], slider.values[-1])
            ]
            assert counts[0] == 23
            assert counts[1] >= 20
            assert counts[2] == 0


def test_a_tuned_slider_is_a_factor_that_reaches_one_segment(air, is_real):
    sample, tuned = Sample.of(air), Settings(lam="tuned")
    for slider, kind in zip(model_sliders(sample, tuned, ""), ("fused", "adaptive"), strict=False):
        assert slider.value == 1
        for factor, expected in [
            (slider.values[0], 23),
            (slider.values[-1], 0),
            *[(1, 1)] * is_real,
        ]:
            fits = four_fits(sample, replace(tuned, **{slider.name: factor}))
            assert {len(f.change_points) for n, f in fits.items() if kind in n} == {expected}


def test_a_sliders_context_names_everything_but_itself(steps):
    def contexts(data="a", **settings):
        return [s.context for s in model_sliders(Sample(*steps), Settings(**settings), data)]

    def same(other):
        return [a == b for a, b in zip(contexts(), other, strict=True)]

    assert same(contexts(tau=0.3)) == [False, False, False, True, False]
    assert not any(same(contexts(intercept=False)) + same(contexts("b")))
