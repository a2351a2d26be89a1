import re

import pytest

import fusedapp
from fusedapp.analysis import workload
from fusedapp.analysis.answer import answer
from fusedapp.analysis.tuning.methods import four_fits
from fusedapp.export import frames, tables
from fusedapp.export.report import report
from fusedapp.export.saved import Saved
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.plots import profiles
from fusedapp.plots.evidence import overview


@pytest.fixture(scope="module")
def data():
    return fusedapp.simulate(n=40, g=6, p=1, segments=2, errors="normal", jump=3)


@pytest.fixture(scope="module")
def result(data):
    return answer(Sample.of(data), 0.5)


def test_every_frame_is_the_fit_at_its_stop(data):
    sliders = frames.solved_sliders(data, Settings(gamma=2))
    assert [slider["name"] for slider in sliders] == ["lam", "adaptive_lam", "gamma", "tau"]
    sample = Sample.of(data)
    for slider in sliders:
        for value, frame in zip(slider["values"], slider["frames"], strict=True):
            settings = Settings(**{"gamma": 2, slider["name"]: float(value)})
            assert frame == profiles.panels(four_fits(sample, settings))


@pytest.mark.parametrize("limit", [(workload, "_QUICK_STEP"), (frames, "_MOST_BYTES")])
def test_large_data_get_a_still_picture_and_doubts_fold(data, result, monkeypatch, limit):
    monkeypatch.setattr(*limit, 1000)
    fits = four_fits(Sample.of(data), Settings())
    doubts = [f"Doubt {k}" for k in range(5)]
    html = report(
        data,
        Saved(),
        fits,
        result,
        cautions=doubts,
        profiles=overview(data, fits, 1.0, result),
        checks=[],
        code="",
    )
    body = html[html.index("<main>") : html.index("</main>")]
    assert "This is a still picture" in body
    assert "fused-sliders" not in body
    unfolded = re.sub(r"(?s)<details.*?</details>", "", body)
    assert re.findall(r"Doubt \d", body) == doubts
    assert re.findall(r"Doubt \d", unfolded) == doubts[:3]


def test_before_and_after_are_not_written_as_an_interval(data, result):
    (row,) = tables.window_table(data, result.evidence).to_dict("records")
    sides = [float(row[f"β x1 {side}"].replace("−", "-")) for side in ("before", "after")]
    assert sides == pytest.approx(data.truth[[0, -1], 0], abs=0.5)
