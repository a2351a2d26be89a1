"""Small files of R, SAS and MATLAB, written piece by piece so that each piece can be chosen."""

import io
import math
import struct
import zipfile

import numpy as np
import scipy.io

R_NA = -(2**31)
_R_NULL = struct.pack(">i", 254)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def mat(compressed=False, **arrays):
    scipy.io.savemat(buffer := io.BytesIO(), arrays, do_compression=compressed)
    return buffer.getvalue()


def dta(frame, **options):
    frame.to_stata(buffer := io.BytesIO(), write_index=False, **options)
    return buffer.getvalue()


def _r_text(text):
    if text is None:
        return struct.pack(">ii", 9, -1)
    flags, raw = (0x4009, text) if isinstance(text, bytes) else (0x8009, text.encode())
    return struct.pack(">ii", flags, len(raw)) + raw


def _r_symbol(name):
    return struct.pack(">i", 1) + _r_text(name)


def _r_pairs(named):
    return b"".join(struct.pack(">i", 0x402) + _r_symbol(k) + v for k, v in named.items()) + _R_NULL


def r(values, **attributes):
    """A vector of floats, whole numbers, booleans or texts. `row_names` stands for row.names."""
    if isinstance(values[0], str | bytes):
        return _r_vector(16, len(values), b"".join(map(_r_text, values)), attributes)
    kind, layout = {"f": (14, ">f8"), "i": (13, ">i4"), "b": (10, ">i4")}[
        np.array(values).dtype.kind
    ]
    return _r_vector(kind, len(values), np.array(values, layout).tobytes(), attributes)


def r_list(elements, **attributes):
    if isinstance(elements, dict):
        elements, attributes = list(elements.values()), {"names": r([*elements]), **attributes}
    return _r_vector(19, len(elements), b"".join(e or _R_NULL for e in elements), attributes)


def _r_vector(kind, length, body, attributes):
    named = {name.strip("_").replace("_", "."): value for name, value in attributes.items()}
    head = struct.pack(">ii", kind | 0x200 * bool(named), length)
    return head + body + (_r_pairs(named) if named else b"")


def r_matrix(values, rows=None, columns=None, **attributes):
    if rows or columns:
        attributes["dimnames"] = r_list([rows and r(rows), columns and r(columns)])
    return r(np.ravel(values, "F").astype(float), dim=r(np.shape(values)), **attributes)


def r_frame(rows, **columns):
    """`rows` is their number, or their names."""
    names = r([R_NA, -rows]) if isinstance(rows, int) else r(rows)
    return r_list(columns, class_=r(["data.frame"]), row_names=names)


def r_sequence(length):
    """1:length, in the compact form."""
    about = (_r_symbol("compact_intseq"), _r_symbol("base"), r([13]))
    pairs = b"".join(struct.pack(">i", 2) + each for each in about) + _R_NULL
    return struct.pack(">i", 238) + pairs + r([float(length), 1.0, 1.0]) + _R_NULL


def rds(value):
    return b"X\n" + struct.pack(">4i", 3, 0x40300, 0x30500, 5) + b"UTF-8" + value


def rda(**objects):
    return b"RDX3\n" + rds(_r_pairs(objects))


def _cards(content):
    return content + b" " * (-len(content) % 80)


def _header(kind, digits="0" * 30):
    return _cards(f"HEADER RECORD*******{kind:8}HEADER RECORD!!!!!!!{digits}".encode())


def _ibm(value):
    if value is None or value == 0:
        return (b"." if value is None else b"\0") + bytes(7)
    exponent = -(-math.frexp(value)[1] // 4)
    fraction = int(abs(value) * 2.0 ** (56 - 4 * exponent))
    return bytes([64 + exponent + 128 * (value < 0)]) + fraction.to_bytes(7)


def xpt(**tables):
    """Each table maps "name" or "name FORMAT" to numbers, or to texts as bytes."""
    when = "01JAN31:00:00:00"
    content = _header("LIBRARY") + f"{'SAS     SAS     SASLIB':64}{when}{when:80}".encode()
    for table, columns in tables.items():
        content += _header("MEMBER", "000000000000000001600000000140") + _header("DSCRPTR")
        content += f"SAS     {table:8}{'SASDATA':48}{when}{when:80}".encode()
        content += _header("NAMESTR", f"000000{len(columns):04}" + "0" * 20)
        about = b""
        for j, (key, values) in enumerate(columns.items()):
            name, _, shown_as = key.partition(" ")
            kind, words = 1 + isinstance(values[0], bytes), f"{name:48}{shown_as:8}".encode()
            about += (struct.pack(">4h", kind, 0, 8, j + 1) + words).ljust(140, b"\0")
        rows = zip(*columns.values(), strict=True)
        cells = (v.ljust(8) if isinstance(v, bytes) else _ibm(v) for row in rows for v in row)
        content += _cards(about) + _header("OBS") + _cards(b"".join(cells))
    return content
