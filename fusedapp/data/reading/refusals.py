"""Formats that are known but not read: each is named, with what to do."""

import re

from fusedapp.errors import InputError

_UNPACK = "Unpack it, and use the table inside, or put that in a zip."
_NO_PICTURES = "Use the table that it was made from, as CSV or .xlsx."

# How it starts, what it is, and the cure. No text table may start like any of these.
_KNOWN = (
    (rb"MATLAB 7\.\d MAT-file", "a MATLAB file of version 7.3", "Save it with save(…, '-v7')."),
    (
        rb"(?:[\0-\x34]\0\0\0.{8}[\0\x01]\0\0\0[\x02-\x40]\0\0\0"
        rb"|\0\0[\x03\x04].{9}\0\0\0[\0\x01]\0\0\0[\x02-\x40])[A-Za-z]\w*\0",
        "a MATLAB file of version 4",
        "Save it with save(…, '-v7').",
    ),
    (rb"# Created by Octave|Octave-1-[LB]", "in Octave's own format", "Save it with save -v7."),
    (rb"RD[XAB]1\n", "from an R older than 1.4", "Load it in R, and save it again."),
    (rb"\$FL[23]@\(#\)", "an SPSS file", "In SPSS, save it as CSV, Excel or Stata."),
    (
        rb".{40}ASCII SPSS PORT FILE",
        "an SPSS portable file",
        "In SPSS, save it as CSV, Excel or Stata.",
    ),
    (
        rb"\0{12}\xc2\xea\x81[\x60\x63]\xb3\x14\x11\xcf",
        "a SAS data set or catalogue (.sas7bdat)",
        "In SAS, export it as CSV, or as a transport file with the XPORT engine.",
    ),
    (
        rb"HEADER RECORD\*{7}LIBV8|\*\*COMPRESSED\*\* \*\*COMPRESSED",
        "a SAS transport file of version 8, or one made by PROC CPORT",
        "In SAS, export it as CSV, or as a transport file with the XPORT engine.",
    ),
    (rb"\x89HDF\r\n|\x0e\x03\x13\x01", "an HDF or NetCDF-4 file", "Export its table as CSV."),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", "Export the series that you need as CSV."),
    (rb"GRIB.{3}[\x01\x02]", "a GRIB file", "Export the series that you need as CSV."),
    (
        rb"ARROW1\0\0|FEA1.*FEA1\Z|\xff{4}..\0\0\x10\0\0\0",
        "a Feather or Arrow file",
        "Save it as Parquet or CSV.",
    ),
    (rb"ORC[\0-\x08\x11].*ORC.\Z|Obj\x01", "an ORC or Avro file", "Save it as Parquet or CSV."),
    (rb"SQLite format 3\0", "an SQLite database", "Export its table as CSV."),
    (rb".{8}DUCK.\0\0\0", "a DuckDB database", "Export its table as Parquet or CSV."),
    (rb"\0\x01\0\0Standard (?:Jet|ACE) DB", "an Access database", "Export its table as CSV."),
    (
        rb"\x80[\x02-\x05]|\(dp0\n|\(lp0\n|ccopy_reg\n",
        "a Python pickle, which is never opened because it can run code",
        "Save the DataFrame as Parquet or CSV.",
    ),
    (
        rb"\x93NUMPY",
        "a NumPy array (.npy or .npz)",
        "Save it as CSV, or pass the arrays to fusedapp.fit in Python.",
    ),
    (rb"7z\xbc\xaf\x27\x1c", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb".{257}ustar(?:\x0000|  \0)", "a tar archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd|\x04\x22\x4d\x18", "compressed with Zstandard or LZ4", _UNPACK),
    (rb"%PDF", "a PDF document", _NO_PICTURES),
    (rb"\{\\rtf1", "an RTF document", _NO_PICTURES),
    (
        rb"\x89PNG\r\n|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF.{4}WEBP|BM.{4}\0{4}|\0{3}.ftyp",
        "an image or a video",
        _NO_PICTURES,
    ),
)
_DOCUMENTS = {  # by a file that such a zip holds
    "content.xml": "an OpenDocument file (.ods)",
    "xl/workbook.bin": "a binary Excel workbook (.xlsb)",
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
}


def refuse_known_format(content: bytes) -> None:
    for signature, what, cure in _KNOWN:
        if re.match(signature, content, re.DOTALL):
            raise InputError(f"The file is {what}, and cannot be read. {cure}")


def refuse_office_document(members: list[str]) -> None:
    if "Index/Document.iwa" in members:
        what = "an Apple Numbers or Pages document"
    elif {"mimetype", "[Content_Types].xml"} & set(members):
        known = (what for name, what in _DOCUMENTS.items() if name in members)
        what = next(known, "an office document of an unknown kind")
    else:
        return
    raise InputError(f"The file is {what}, and cannot be read. Save its table as .xlsx or CSV.")
