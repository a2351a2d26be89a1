"""What each lesson's answer claims is what its chart shows."""

import math

import numpy as np
import pytest

from fusedapp.ui.pages.lessons import LESSONS


def lesson(name):
    return LESSONS[name][1]()


def jumps(panel):
    return np.diff(panel["values"], axis=0)


def test_lam_removes_false_changes_only_by_shrinking_true_ones():
    panels = [lesson("lam").panels(value)[0] for value in lesson("lam").values]
    assert (len(panels[0]["starts"]), len(panels[-1]["starts"])) == (18, 1)
    first_right = next(panel for panel in panels if panel["starts"] == [0, 6, 12])
    assert (np.abs(jumps(first_right)[:, 0]) < 0.8 * np.array([2, 1.5])).all()


def test_gamma_removes_them_without_shrinking():
    assert len(lesson("gamma").panels(0.1)[0]["starts"]) > 8
    fit, weights = lesson("gamma").panels(4.0)
    assert fit["starts"] == [0, 6, 12]
    assert jumps(fit)[:, 0] == pytest.approx([2, -1.5], abs=0.2)
    assert np.flatnonzero(np.array(weights["weights"]) < 54**0.5 - 1e-3).tolist() == [5, 11]


def test_only_least_squares_follows_the_outlier():
    (squares, median), (later_squares, later_median) = map(lesson("outlier").panels, (20, 1000))
    assert np.allclose(median["values"], later_median["values"], atol=1e-5)
    assert np.abs(later_squares["values"]).max() > 5 * np.abs(squares["values"]).max()


def test_only_the_outer_quantiles_change():
    low, middle, high = (lesson("tau").panels(tau)[0] for tau in (0.1, 0.5, 0.9))
    assert (low["starts"], middle["starts"], high["starts"]) == ([0, 8], [0], [0, 8])
    assert jumps(low)[0, 0] < 0 < jumps(high)[0, 0]


def test_q_decides_the_fate_of_the_small_jump():
    one, two, infinity = lesson("q").panels(2.0)
    assert one["starts"] == two["starts"] == infinity["starts"] == [0, 4]
    assert jumps(one)[0, 1] == 0
    assert jumps(two)[0, 1] / jumps(two)[0, 0] == pytest.approx(-0.35, abs=0.05)
    assert jumps(infinity)[0, 1] == pytest.approx(-0.7, abs=0.1)
    assert lesson("q").panels(math.inf)[1]["values"] == infinity["values"]


def test_alike_neighbours_spread_the_probability_but_not_the_step():
    (fit, chances), (alike_fit, alike_chances) = map(lesson("place").panels, (0.0, 0.99))
    assert fit["starts"] == [0, 12]
    assert chances["chances"][12] > 0.95
    assert len(alike_fit["starts"]) == 2
    assert alike_fit["starts"] != [0, 12]
    assert 0.05 < alike_chances["chances"][12] < max(alike_chances["chances"]) < 0.3


def test_only_the_unadjusted_fit_takes_a_shared_season_for_an_effect():
    none, (plain, adjusted) = lesson("season").panels(0.0)[0], lesson("season").panels(4.0)
    assert plain["starts"] == [0, 8, 18]
    assert plain["values"][1][0] > 0.15 > 0.03 > np.abs(plain["values"][::2]).max()
    for flat in (none, adjusted):
        assert flat["starts"] == [0]
        assert np.abs(flat["values"]).max() < 0.01
