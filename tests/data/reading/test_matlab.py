import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy.sparse import csc_array

import fusedapp
from fusedapp.data import limits
from fusedapp.data.reading.table import read_table
from fusedapp.errors import InputError
from tests.data.reading.writers import mat


@pytest.mark.parametrize("compressed", [False, True])
def test_matrices_with_the_same_rows_make_a_table(load, compressed):
    rng = np.random.default_rng(0)
    X, y, new, new_y = (rng.normal(size=size) for size in [(9, 12), 9, (5, 4, 2), (5, 1)])
    content = mat(compressed, X=X, y=y, new=new, newY=new_y, k=3)
    table = read_table(content, "file")
    assert table.sheets == ("X, y", "new, newY")
    assert table.notes[-1] == "What is no table was ignored: “k”."
    data = load(content, predictors=("X",), response="y")
    assert (data.X[:, :, 0].tolist(), data.y.tolist()) == (X.tolist(), y.tolist())
    data = load(content, {"sheet": "newy"}, predictors=("new A", "new B"), response="newY")
    assert data.X.tolist() == new.tolist()
    with pytest.raises(InputError, match=r"another of the file's tables.*--sheet 'new'"):
        load(content, predictors=("new",), response="newY")


def test_structs_texts_dates_and_sparse_matrices():
    content = mat(
        s={"wet": np.array([True, False]), "in": {"n": np.array([3, 4], np.int16)}},
        town=np.array(["Köln", "Ulm"]),
        remark=np.array(["dry", ""], object),
        time=[719_529.5, 719_530.0],
        few=csc_array([[0, 2.5], [1.0, 0]]),
        wave=[1j, 2],
    )
    table = read_table(content, "file")
    assert table.frame.fillna({"remark": ""}).to_dict("list") == {
        "s.wet": [1, 0],
        "s.in.n": [3, 4],
        "town": ["Köln", "Ulm"],
        "remark": ["dry", ""],
        "time": [pd.Timestamp("1970-01-01 12:00"), pd.Timestamp("1970-01-02")],
        "few_1": [0, 1],
        "few_2": [2.5, 0],
    }
    assert "“wave”" in table.notes[-1]


def test_the_limits_hold_for_what_unpacks(monkeypatch):
    with pytest.raises(InputError, match="1,000,000,000 cells, and the limit"):
        read_table(mat(True, few=csc_array((10**6, 1000))), "file")
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2**16)
    assert len(read_table(mat(True, a=np.zeros(5000)), "file").frame) == 5000
    with pytest.raises(InputError, match="unpacks to more"):
        read_table(mat(True, a=np.zeros(5000), b=np.zeros(5000)), "file")


def test_a_file_with_no_matrix():
    with pytest.raises(InputError, match=r"no table that can be read, only “a”\. Save plain"):
        read_table(mat(a="words"), "file")


@pytest.mark.parametrize(("part", "n", "sheet"), [("trn", 240, None), ("tst", 80, "tstX")])
def test_corn(shared, part, n, sheet):
    file = shared / "data" / "corn.mat"
    data, arrays = fusedapp.read(file, f"{part}X", f"{part}Y", sheet=sheet), scipy.io.loadmat(file)
    assert (data.n, data.g) == (n, 700)
    np.testing.assert_array_equal(data.X[:, :, 0], arrays[f"{part}X"])
    np.testing.assert_array_equal(data.y, arrays[f"{part}Y"][:, 0])
