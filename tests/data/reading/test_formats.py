"""A format that is not read is named, and a damaged file gets a message."""

import bz2
import gzip
import io
import lzma
import pickle
import sqlite3
import subprocess
import sys
import tarfile

import numpy as np
import pandas as pd
import pytest
import scipy.io
from PIL import Image
from scipy.sparse import csc_array

from fusedapp.data.reading.table import read_table
from fusedapp.errors import InputError
from tests.data.reading.writers import dta, mat, r, r_frame, r_matrix, r_sequence, rda, xpt, zipped

FRAME = pd.DataFrame({"a": [1.5, 2.0, 4.0], "b": ["x", "y", "x"]})


def written(write):
    write(buffer := io.BytesIO())
    return buffer.getvalue()


def tar(buffer):
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))


def database():
    connection = sqlite3.connect(":memory:")
    FRAME.to_sql("a", connection)
    return connection.serialize()


def picture(kind):
    return lambda: written(lambda file: Image.new("L", (9, 9)).save(file, kind))


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", "version 7.3.*'-v7'"),
        (lambda: written(lambda f: scipy.io.savemat(f, {"a": [1]}, format="4")), "version 4"),
        (lambda: b"$FL2@(#) IBM SPSS STATISTICS", "SPSS"),
        (lambda: bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92"), "sas7bdat"),
        (lambda: xpt(A={"B": [1]}).replace(b"LIBRARY", b"LIBV8  "), "version 8"),
        (lambda: b"\x89HDF\r\n\x1a\n", "HDF or NetCDF-4"),
        (lambda: b"CDF\1" + bytes(28), "NetCDF"),
        (lambda: written(FRAME.to_feather), "Feather"),
        (database, "SQLite"),
        (lambda: gzip.compress(pickle.dumps(FRAME)), "pickle, which is never opened"),
        (lambda: pickle.dumps(FRAME, protocol=0), "pickle"),
        (lambda: written(lambda f: np.save(f, [1])), "NumPy"),
        (lambda: written(lambda f: np.savez(f, a=[1], b=[2])), "NumPy"),
        (lambda: zipped({"mimetype": "", "content.xml": ""}), "OpenDocument"),
        (lambda: zipped({"[Content_Types].xml": "", "xl/workbook.bin": ""}), "xlsb"),
        (lambda: b"7z\xbc\xaf\x27\x1c", "7z.*Unpack"),
        (lambda: b"Rar!\x1a\x07\0", "RAR"),
        (lambda: written(tar), "tar archive"),
        (picture("PDF"), "PDF"),
        *((picture(kind), "image") for kind in ("PNG", "JPEG", "GIF", "TIFF", "BMP")),
    ],
)
def test_other_formats_are_named(make, named):
    with pytest.raises(InputError, match=named):
        read_table(make(), "data.csv")


@pytest.mark.parametrize("name", ["A", "X", "BZh9", "CDF", "BMI", "ORC", "GRIB", "RDA2", "MATLAB"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32"])
def test_text_is_not_taken_for_another_format(name, encoding):
    table = read_table(f"{name}\n2\n3\n7\n".encode(encoding), "data.rda")
    assert table.frame.to_dict("list") == {name: [2, 3, 7]}


@pytest.mark.parametrize("module", [bz2, lzma])
def test_a_plain_table_is_unpacked(module):
    content = module.compress(FRAME.to_csv(index=False).encode())
    assert read_table(content, "file").frame.equals(FRAME)


def sound_files():
    factor = r([2, 1, 2], levels=r(["a", "b"]), class_=r(["factor"]))
    at = r([1.0, 2.0, 3.0], class_=r(["POSIXct"]), tzone=r(["CET"]))
    in_r = rda(
        d=r_frame(["1990", "1991", "1992"], f=factor, n=r_sequence(3), at=at),
        m=r_matrix(np.eye(2), columns=["a", "b"], tsp=r([1990.0, 1991.0, 1.0])),
    )
    dated = FRAME.assign(c=pd.Categorical(FRAME["b"]), d=pd.date_range("2020", periods=3))
    arrays = {"s": {"a": np.eye(3)}, "few": csc_array(np.eye(3)), "t": np.array(["a", "b", "c"])}
    arrays["cell"] = np.array(["ab", "", "c"], object)
    return {
        "rda": in_r,
        "rda, xz": lzma.compress(in_r),
        "dta 114": dta(dated),
        "dta 118": dta(dated, version=118, convert_strl=["b"]),
        "xpt": xpt(A={"D DATE": [1, 2, 4], "T": [b"a", b"", b"c"]}, B={"X": [1]}),
        "mat": mat(**arrays),
        "mat, compressed": mat(True, **arrays),
    }


@pytest.mark.parametrize("kind", sound_files())
def test_damage_gives_a_table_or_a_message(kind):
    content, rng, messages = sound_files()[kind], np.random.default_rng(0), []
    assert len(read_table(content, "file").frame) == 3
    for trial in range(120):
        damaged, at = bytearray(content), rng.integers(len(content))
        damaged[at] ^= 1 << rng.integers(8)
        try:
            read_table(bytes(damaged if trial % 4 else content[:at]), "file")
        except InputError as error:
            messages.append(str(error))
    assert sum("damaged or cut short" in message for message in messages) > 15


def test_the_libraries_load_only_for_their_files():
    code = (
        "import sys, fusedapp.data.reading.table as t; t.read_table(b'a\\n1\\n', 'a');"
        "assert not {'rdata', 'xarray', 'scipy.io', 'pandas.io.sas.sas_xport'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
