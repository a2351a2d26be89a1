"""Users' text is never a formula."""

import io

import pandas as pd
import pytest

from fusedapp.export.tables import spreadsheet_csv


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1+1", "@SUM(A1)", " =1+1", "\t=1+1"])
def test_in_a_name_or_a_cell_but_a_number_stays_one(text):
    content = spreadsheet_csv(pd.DataFrame({text: [text], "β": [-1.5]}))
    assert pd.read_csv(io.BytesIO(content)).to_dict("list") == {
        f"'{text}": [f"'{text}"],
        "β": [-1.5],
    }
