import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fusedapp
from fusedapp.analysis.answer import answer
from fusedapp.model.sample import Sample
from fusedapp.plots.answer import answer_figure
from fusedapp.plots.evidence import averaged_profiles
from fusedapp.words.headline import headline

NUMBER = re.compile(r"(?<![\w.:])[−+]?\d+(?:,\d{3})*(?:\.\d+)?%?(?![\w:])")


def days(kind):
    """Three days of heat raise the response, and so does cold. Rain lowers it a week later."""
    rng = np.random.default_rng(0)
    heat, rain = 15 + 6 * rng.normal(size=400), rng.normal(size=400)
    felt = abs(heat - 15) if kind == "bend" else heat - 15
    eta = 0.03 * np.convolve(felt, [1, 1, 1])[:400] - 0.1 * np.roll(rain, 5)
    y = (
        rng.random(400) < 1 / (1 + np.exp(-3 * eta))
        if kind == "yes-no"
        else rng.poisson(20 * np.exp(eta))
    )
    dates = pd.date_range("2031-01-01", periods=400)
    frame = pd.DataFrame({"date": dates, "heat": heat, "rain": rain, "y": y.astype(int)})
    options = {
        "number": {},
        "log": {"log_response": True},
        "count": {"response_kind": "count"},
        "yes-no": {"response_kind": "yes-no"},
        "bend": {"response_kind": "count", "bends": {"heat": (15,)}},
    }
    return fusedapp.from_frame(frame, ["heat", "rain"], "y", lags=(0, 6), **options[kind])


def words_of(figure):
    marks = [mark for row in figure["rows"] for mark in row["marks"]]
    return [
        *(row[part] for row in figure["rows"] for part in ("title", "note")),
        *(mark[part] for mark in marks for part in ("place", "size", "interval")),
        *(chance for _, _, chance in figure["strip"]["windows"]),
        *figure["axes"]["ticks"],
        figure["strip"]["note"],
        figure["gain"]["words"],
        figure["alt"],
    ]


@pytest.mark.parametrize("kind", ["number", "log", "count", "yes-no", "bend"])
def test_each_number_in_the_headline_is_in_the_picture(kind):
    data = days(kind)
    result = answer(Sample.of(data), 0.5)
    said = set(NUMBER.findall(" ".join(headline(data, result))))
    assert len(said) > 10
    assert headline(data, result).lead.startswith("Compared with") == (kind == "bend")
    assert said <= set(NUMBER.findall(" ".join(words_of(answer_figure(data, result)))))


def test_a_marked_stretch_adds_up_to_its_label_and_a_flat_mean_is_left_out():
    data = days("number")
    data = replace(data, X=data.X * 1000)  # so that the headline quotes a shift other than 1
    result = answer(Sample.of(data), 0.5)
    assert result.findings[0].step > 1
    for row in answer_figure(data, result)["rows"]:
        mark = row["marks"][0]
        total = sum(row["curves"][0][int(mark["from"] + 0.5) : int(mark["to"] + 0.5)])
        size, direction = mark["size"].split()
        assert total == pytest.approx(float(size) * (1 if direction == "more" else -1), rel=0.05)

    def has_mean_curve(data):
        profile = averaged_profiles(data, result.evidence, [0])[0]
        return "Its mean value" in [trace.get("name") for trace in profile["data"]]

    assert not has_mean_curve(data)
    assert has_mean_curve(replace(data, X=data.X + 1000 * np.arange(data.g)[:, None]))
