"""One truth, written in many ways: a join gives its rows, or asks what settles them."""

import re
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest

from fusedapp import InputError, from_frame
from fusedapp.data.ambiguity import questions_in

ZONES = ["Europe/Berlin", "America/New_York", "Asia/Kolkata", "Asia/Kathmandu", "Australia/Sydney"]
STEPS = {"15min": 3, "h": 10, "D": 60, "7D": 420, "MS": 1100}  # and the days that a file covers


def in_utc(pattern, starts, ends, name="time"):
    return {name: starts.tz_convert("UTC").strftime(pattern)}


def unix(per_second, starts, ends):
    return {"time": starts.as_unit("s").asi8 * per_second}


def last_day(name, starts, ends):
    return {name: (ends.tz_localize(None) - pd.Timedelta(days=1)).strftime("%Y-%m-%d")}


def written(pattern, starts, ends, name="date"):
    return {name: starts.strftime(pattern)}


STATED = {
    "offset": lambda starts, ends: {"time": [stamp.isoformat() for stamp in starts]},
    "zoned": lambda starts, ends: {"time": starts},
    "Z": partial(in_utc, "%Y-%m-%dT%H:%M:%SZ"),
    "UTC": partial(in_utc, "%Y-%m-%d %H:%M UTC"),
    "GMT": partial(in_utc, "%a, %d %b %Y %H:%M:%S GMT"),
    "time_utc": partial(in_utc, "%Y-%m-%d %H:%M", name="time_utc"),
    "Unix": partial(unix, 1),
    "Unix ms": partial(unix, 1000),
    "local": partial(written, "%Y-%m-%d %H:%M", name="time"),
    "ending": lambda starts, ends: {"time": [stamp.isoformat() for stamp in ends]},
}
DATES = {
    "date": partial(written, "%Y-%m-%d"),
    "words": partial(written, "%d %B %Y"),
    "parts": lambda starts, ends: {"yr": starts.year, "mnth": starts.month, "dy": starts.day},
}
LABELS = {
    "15min": STATED,
    "h": STATED,
    "D": DATES | {"ISO": partial(written, "%G-W%V-%u"), "Unix": partial(unix, 1)},
    "7D": DATES
    | {
        "week_start": partial(written, "%Y-%m-%d", name="week_start"),
        "week_end": partial(last_day, "week_ending"),
        "last day": partial(last_day, "date"),
    },
    "MS": DATES | {"month": partial(written, "%Y-%m"), "last day": partial(last_day, "date")},
}
MONDAYS = {
    "ISO week": partial(written, "%G-W%V"),
    "year and week": lambda starts, ends: starts.isocalendar()[["year", "week"]].to_dict("list"),
    "calendar year": lambda s, ends: {"year": s.year, "week": s.isocalendar().week.to_numpy(int)},
}
PAIRS = [(step, step) for step in STEPS]
PAIRS += [("15min", "h"), ("h", "15min"), ("h", "D"), ("D", "h"), ("D", "7D"), ("7D", "D")]
PAIRS += [("D", "MS"), ("MS", "D")]
CYCLES = {("h", "D"): "hours", ("D", "7D"): "days"}


def draw(seed):
    """The two files, the options, and the right (lag 0 or first group, response) pairs."""
    rng = np.random.default_rng(seed)
    steps, zone = PAIRS[seed % len(PAIRS)], rng.choice(ZONES)
    # Some weeks open on a Saturday or Sunday. The first date is before a change of the clocks.
    start = pd.Timestamp(rng.choice(["2020-10-19", "2020-10-24", "2020-10-25", "2021-03-08"]))
    longest = max(steps, key=list(STEPS).index)
    start = start.replace(day=1) if longest == "MS" else start
    stop = pd.date_range(start, start + pd.Timedelta(days=STEPS[longest]), freq=longest)[-1]
    files, spans, ways = [], [], []
    for step, name in zip(steps, "xy", strict=True):
        edges = pd.date_range(start, stop, freq="D" if step == "7D" else step, tz=str(zone))
        edges = edges[::7] if step == "7D" else edges
        known = LABELS[step] | (MONDAYS if step == "7D" and not start.day_of_week else {})
        ways.append(way := rng.choice(list(known)))
        values = rng.permutation(len(edges) - 1) + 0.5
        files.append(pd.DataFrame({**known[way](edges[:-1], edges[1:]), name: values}))
        spans.append(pd.Series(values, edges[:-1]))

    x, y = spans
    if len(y) > len(x):
        truth = zip(x, y.groupby(x.index.searchsorted(y.index, "right")).max(), strict=True)
    elif steps not in CYCLES and ways[1] in ("last day", "ending"):
        lasts = np.r_[x.index.searchsorted(y.index[1:]), len(x)] - 1
        firsts = x.index.searchsorted(y.index)
        truth = zip(x.iloc[lasts if ways[1] == "last day" else firsts], y, strict=True)
    else:
        truth = zip(x[y.index], y, strict=True)
    options = {"cycle": CYCLES[steps]} if steps in CYCLES else {"lags": (0, 1)}
    return files, options, set(truth), str(zone), (steps, ways)


def outcome(files, options, truth):
    """Whether the rows are right, and the questions."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        data = from_frame(files[0], "x", "y", response_file=files[1], **options)
    rows = set(zip(data.X[:, 0, 0], data.y, strict=True))
    return rows <= truth and len(rows) >= 0.8 * len(truth) - 1, data.warnings


def can_be_settled(files, options, truth, zone):
    is_right, said = outcome(files, options, truth)
    if not (asked := questions_in(said)):
        if is_right:
            return True
        # A warning that is no question names its option all the same.
        names = ("hour_ending", "response_ending")
        told = {name: True for name in names if f"{name}=True" in " ".join(said)}
        return bool(told.keys() - options) and can_be_settled(files, options | told, truth, zone)
    answers = list(asked[0].answers.values())
    assert re.search(r"\(\w+=", asked[0])
    answers += [{"zone": zone}] if "zone" in answers[0] else []
    assert all(answer.items() - options.items() for answer in answers), "it was asked twice"
    for answer in answers:
        try:
            if can_be_settled(files, options | answer, truth, zone):
                return True
        except InputError:
            continue
    return False


@pytest.mark.parametrize("batch", range(4))
def test_the_right_rows_or_a_question_whose_answer_gives_them(batch):
    for seed in range(batch * 52, batch * 52 + 52):
        files, options, truth, zone, ways = draw(seed)
        assert can_be_settled(files, options, truth, zone), (seed, zone, ways)
