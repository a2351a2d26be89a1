import numpy as np
import pandas as pd
import pytest

import fusedapp
from fusedapp.data.shaping.families import Family


def labels(positions, heading="", unit=""):
    family = Family("signal", {at: str(at) for at in positions}, "number", unit)
    return family.labels(positions, heading)[1]


@pytest.mark.parametrize(
    ("positions", "expected"),
    [
        ([856.7334568, 1048.423457], ("856.73", "1048.4")),
        ([1000.0012, 1000.0034], ("1000.001", "1000.003")),
        ([0.1 + 0.2, 1234567.0], ("0.3", "1234567")),
    ],
)
def test_positions_have_five_digits_or_as_many_as_tell_them_apart(positions, expected):
    assert labels(positions) == expected


@pytest.mark.parametrize(
    ("heading", "first"),
    [
        ("Wavelength (nm)", "900 nm"),
        ("wavelength_nm", "900 nm"),
        ("depth [m]", "900 m"),
        ("Frequency Hz", "900 Hz"),
        ("channel", "900"),
    ],
)
def test_a_heading_gives_its_unit(heading, first):
    assert labels([900.0, 902.0], heading)[0] == first


def test_programs_keep_the_files_own_numbers_and_can_predict():
    rng, places = np.random.default_rng(0), [856.7334568, 900.0, 1048.423457]
    rows = pd.DataFrame({"jar": np.repeat(range(9), 3), "nm": places * 9, "x": rng.normal(size=27)})
    data = fusedapp.from_frame(rows.assign(y=rows.jar**2), "x", "y", position_column="nm")
    assert data.groups == ("856.7334568", "900", "1048.423457")
    assert len(fusedapp.predict(fusedapp.fit(data), data, rows)) == 9
