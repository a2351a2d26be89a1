"""Each example's files, taken as anyone's would be, give the answer that it promises."""

import re
from dataclasses import replace

import numpy as np
import pytest

import fusedapp
from fusedapp.data.reading.table import read_table
from fusedapp.data.shaping.build import build_dataset
from fusedapp.data.shaping.proposing import in_their_roles, propose
from fusedapp.data.sources.examples import EXAMPLES

# The first and last group with an effect, and their sum as the answer's words give it.
PROMISED = {
    "hours": ("12:00", "17:00", lambda total: f"adds {total:.0f} MW"),
    "lags": ("lag 0", "lag 3", lambda total: f"adds {np.expm1(total):.1%}"),
    "records": ("lag 20", "lag 49", lambda total: f"adds {total:.1f} g"),
    "spectra": ("1200 nm", "1295 nm", lambda total: f"adds {total / 10:.0f} to"),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_evidence_finds_the_known_answer(name):
    example, (first, last, words) = EXAMPLES[name], PROMISED[name]
    assert all(re.match("synthetic-", file) for file in example.files)
    table, *others = (read_table(content, file) for file, content in example.files.items())
    if others:
        assert in_their_roles([*others, table]) == (1, 0)
        table = replace(table, responses=others[0])
    data = build_dataset(table, propose(table, {}))
    assert (data.g, data.p, data.warnings) == (len(example.truth), 1, ())

    loss = {"loss": "poisson"} if data.response_kind == "count" else {}
    (found,) = fusedapp.evidence(data, **loss).stretches
    assert (data.groups[found.first], data.groups[found.last]) == (first, last)
    assert np.flatnonzero(example.truth).tolist() == list(range(found.first, found.last + 1))
    assert found.estimate == pytest.approx(sum(example.truth), rel=0.05)
    assert words(sum(example.truth)) in example.answer
