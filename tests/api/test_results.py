"""Results in a notebook: pictures, summaries and tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fusedapp


@pytest.fixture(scope="module")
def data():
    data = fusedapp.simulate(errors="normal")
    groups = tuple(f"{j}:00" for j in range(20))
    return replace(data, groups=groups, variables=("<b>T</b>", "RH", "$w$"), group_axis="Hour")


@pytest.fixture(scope="module")
def fit(data):
    return fusedapp.fit(data.X, data.y, "quantile", "tuned", adaptive=True)


def test_a_fit_is_drawn_in_the_datasets_labels_which_stay_text(data, fit):
    figure = fusedapp.plot(fit, data)
    assert np.array_equal([trace.y[1:-1] for trace in figure.data], fit.coef.T)
    assert figure.layout.title.text.startswith("Synthetic data. Adaptive quantile at τ = 0.5")
    assert figure.layout.title.text.endswith("1 change, at 15:00")
    assert figure.layout.xaxis.title.text == "Hour"
    assert figure.layout.yaxis.title.text == "β &lt;b&gt;T&lt;/b&gt;"
    assert [(shape.x0, shape.x1) for shape in figure.layout.shapes] == [(14.5, 19.5)]


def test_without_a_dataset_the_labels_are_the_columns(data):
    X = pd.DataFrame(data.X[:, :3, 0], columns=["dawn", "noon", "dusk"])
    fit = fusedapp.fit(X, data.y, lam=1e9)
    assert fusedapp.plot(fit).layout.xaxis.ticktext == ("dawn", "noon", "dusk")
    assert fit.segment_table().Segment.tolist() == ["dawn–dusk"]


def test_a_path_on_any_grid(data):
    path = fusedapp.path(data.X, data.y, lams=[0, 0.01, 0.02, 0.02, 100])
    heatmap = fusedapp.plot(path).data[2]
    assert np.array(heatmap.z) == pytest.approx(path.coef[[3, 1, 0], :, 1], rel=1e-6)
    assert np.searchsorted(heatmap.y, [0.01, 0.02, 100]).tolist() == [1, 2, 3]
    assert path.segment_table(data).query("lam == 100").Segment.tolist() == ["0:00–19:00"]
    assert (
        repr(path) == "<Path: fused least squares; 5 fits from lam=100 to 0, with 1 to 20 segments>"
    )


def test_the_evidence(data):
    found = fusedapp.evidence(data.X, data.y)
    traces = fusedapp.plot(found, data).data
    assert traces[-1].y == tuple(found.probability[1:])
    assert traces[1].y == pytest.approx(found.upper[:, 0], rel=1e-6)
    table = found.segment_table(data)
    assert table.Segment.tolist() == ["0:00–14:00", "15:00–19:00"]
    assert table["β RH"].tolist() == pytest.approx([2, 1], abs=0.15)
    assert repr(found) == "<Evidence at tau=0.5; some change 1.00; at 15 (1.00)>"
    unsettled = replace(found, sampling_error=0.2)
    assert unsettled.segment_table(data).Segment.tolist() == ["0:00–19:00"]


def test_a_fits_table_and_summaries(data, fit):
    table = fit.segment_table(data)
    assert list(zip(table.start, table.stop, strict=True)) == fit.segments
    assert table["β RH"].tolist() == fit.coef[[0, 15], 1].tolist()
    assert "2 segments, changes at [15]; certified" in repr(fit)
    for result in (
        data,
        fusedapp.tune(data.X, data.y),
        fusedapp.stability(data.X, data.y, resamples=3),
    ):
        assert len(repr(result).encode("ascii")) < 160


def test_what_cannot_be_drawn(data, fit):
    for arguments, words in (
        ((data,), "not Dataset"),
        ((fit, fusedapp.simulate(g=5)), "g = 20 and p = 3"),
        ((fusedapp.path(data.X, data.y, lams=1),), "fewer than two"),
    ):
        with pytest.raises(fusedapp.InputError, match=words):
            fusedapp.plot(*arguments)


def test_a_label_is_no_template_of_plotlys(data, fit):
    figure = fusedapp.plot(fit, replace(data, group_axis="%{y} of $a$"))
    assert figure.layout.xaxis.title.text == "%&#123;y} of &#36;a&#36;"
