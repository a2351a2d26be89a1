import numpy as np
import pandas as pd
import pytest

import fusedapp
from fusedapp import FusedGroupRegressor, InputError, ReliabilityWarning

pytestmark = pytest.mark.filterwarnings("error::fusedapp.ReliabilityWarning")


@pytest.fixture
def frames():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.normal(size=(80, 12))).add_prefix("h")
    extra = pd.DataFrame(rng.normal(size=(80, 2)), columns=["a", "b"])
    return X, X.iloc[:, 6:].sum(axis=1) + 3 * extra.a + rng.normal(0, 0.3, 80), extra


@pytest.mark.parametrize(
    "method", [fusedapp.fit, fusedapp.detect, fusedapp.evidence, fusedapp.path]
)
def test_columns_are_matched_by_name(frames, method):
    X, y, extra = frames
    result = method(X, y, covariates=extra)
    expected = result.predict(X.to_numpy(), extra.to_numpy())
    reordered = X.assign(y=y).iloc[:, ::-1]
    assert np.array_equal(result.predict(reordered, extra[["b", "a"]]), expected)


def test_other_names_go_by_position_with_a_warning_and_missing_ones_are_named(frames):
    X, y, _ = frames
    fit = fusedapp.fit(X, y)
    with pytest.warns(ReliabilityWarning, match="matched by position"):
        assert np.array_equal(fit.predict(X.add_suffix("!")), fit.predict(X))
    with pytest.raises(InputError, match="lacks the fitted columns “h3”"):
        fit.predict(X.drop(columns="h3"))


def test_the_regressor_matches_columns_by_name(frames):
    X, y, _ = frames
    model = FusedGroupRegressor(lam=0.3).fit(X, y)
    assert np.array_equal(model.predict(X.iloc[:, ::-1]), model.predict(X))


@pytest.mark.parametrize("method", [fusedapp.detect, fusedapp.fit, FusedGroupRegressor().fit])
def test_a_shuffled_index_is_warned_of_at_the_callers_line(frames, method):
    X, y, _ = frames
    with pytest.warns(ReliabilityWarning, match=r"pass y\.loc\[X\.index\]") as caught:
        method(X, y.sample(frac=1, random_state=0))
    assert [warning.filename for warning in caught] == [__file__]


def test_rows_stay_matched_by_position(frames):
    X, y, _ = frames
    with pytest.warns(ReliabilityWarning):
        assert fusedapp.detect(X, y.set_axis(y.index[::-1])).change_points == [6]
    assert fusedapp.detect(X, y.set_axis(y.index + 500)).change_points == [6]


@pytest.mark.parametrize("method", [fusedapp.fit, FusedGroupRegressor().fit])
def test_every_kind_of_missing_value_is_reported_as_missing(frames, method):
    X, y, _ = frames
    hidden = np.ma.masked_equal(X.mask(X > 2, -9999).to_numpy(), -9999)
    for bad in (hidden, hidden[:, :, None], list(hidden)):
        with pytest.raises(InputError, match="X has masked values"):
            method(bad, y)
    for kind in ("Float64", object):
        with pytest.raises(InputError, match=r"X has \d+ missing"):
            method(X.astype(kind).mask(X > 2, pd.NA), y)
        with pytest.raises(InputError, match="y has 1 missing"):
            method(X, y.astype(kind).mask(y.index == 3, pd.NA))


def test_the_regressor_refuses_swapped_axes_and_a_mask_when_it_predicts(steps):
    X, y = steps
    model = FusedGroupRegressor().fit(X, y)
    with pytest.raises(InputError, match=r"must have shape \(n, 12, 2\)"):
        model.predict(X.swapaxes(1, 2))
    with pytest.raises(InputError, match="masked"):
        model.predict(np.ma.masked_greater(X, 2))
