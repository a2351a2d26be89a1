"""Bytes in any common encoding → text."""

import codecs
import re

import charset_normalizer

from fusedapp.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "gb18030", "cp932", "cp949", "big5", "mac_roman"]
_WESTERN = re.compile(r"[\x00-\x7fÀ-ÿ°º²³µ€£§±·–—‘’“”…‰®™\xa0]*")
_STRAY_BYTES = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
_SAMPLE = 2**16


def decode(content: bytes, encoding: str | None) -> tuple[str, str, list[str]]:
    """The text with plain line ends, its encoding, and notes on whatever was guessed."""
    notes: list[str] = []
    encoding = encoding or _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError:
        if encoding is not None:
            raise InputError(
                f"The file is not valid {encoding} text. "
                "Choose another encoding, or save the file as UTF-8."
            ) from None
        text, encoding, note = _decode_unmarked(content)
        notes.append(note)
    head = text[:_SAMPLE]
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", head)) > len(head) / 100 or head.startswith("%PDF"):
        raise InputError(
            "The file is not a table. Use CSV, TSV, Excel or Parquet, plain or in a zip or gzip."
        )
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "").replace("\ufeff", "")
    return text.rstrip("\x1a"), encoding or "utf-8", notes


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # UTF-16 without a mark: every other byte of digits and separators is zero.
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if abs(even - odd) > min(len(content), 2000) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_unmarked(content: bytes) -> tuple[str, str, str]:
    sample = _lines_beyond_ascii(content)
    as_utf8 = sample.decode("utf-8", "surrogateescape")
    stray = len(re.findall("[\udc80-\udcff]", as_utf8))
    if len(re.findall("[^\x00-\x7f]", as_utf8)) >= 2 * stray:
        text = content.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
        return text, "utf-8", "The file is UTF-8 but for some bytes, which were read as cp1252."
    encoding = _code_page(sample)
    note = (
        f"The file is not UTF-8, and was read as {encoding}. "
        "If names look wrong, choose another encoding."
    )
    return content.decode(encoding, "replace"), encoding, note


def _lines_beyond_ascii(content: bytes) -> bytes:
    """The distinct cells that say something about the encoding; numbers would drown them."""
    first = re.search(rb"[\x80-\xff]", content)
    start = max(0, first.start() - 20) if first else 0
    cells = re.split(rb'[\r\n,;\t"]', content[start : start + 16 * _SAMPLE])
    return b" ".join(dict.fromkeys(cell for cell in cells if not cell.isascii()))[:_SAMPLE]


def _code_page(sample: bytes) -> str:
    # One degree sign is too little for a statistical guess, and is the commonest case.
    if _WESTERN.fullmatch(sample.decode("cp1252", "replace")) and not re.search(
        rb"[\xc0-\xff]{3}", sample
    ):
        return "cp1252"
    best = charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
