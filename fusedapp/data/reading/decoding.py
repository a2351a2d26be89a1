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
# Where several fit, the first wins: Korean is also valid Chinese, but seldom the reverse.
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp932", "cp949", "gb18030", "big5", "mac_roman"]
_EVERYDAY_BYTES = {  # each standard's block of common characters, and its punctuation
    "cp932": rb"(?s)[\x81-\x98].",
    "cp949": rb"[\xa1\xa3\xa7\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "big5": rb"(?s)[\xa1\xa4-\xc6].",
}
_WESTERN_ALPHABETS = ("äöüßé", "àâçéèêëîïôœùûü", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "åäöæøé")
_ALPHABETS = {
    "cp1252": _WESTERN_ALPHABETS,
    "mac_roman": _WESTERN_ALPHABETS,
    "cp1250": ("ąćęłńóśźż", "áäčďéěíľňóôřšťúůýž", "áéíóöőúüű", "čćđšž"),
}
_SIGNS = "°ºµ€£№§±·–—‘’“”«»…‰®™\xa0"
_WESTERN = re.compile(f"[\x00-\x7fÀ-ÿ²³{_SIGNS}]*")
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
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", head)) > len(head) / 100:
        raise InputError(
            "The file is not a table. Use CSV, TSV, Excel, Parquet, R, Stata, SAS transport or "
            "MATLAB, plain or in a zip or gzip."
        )
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "").replace("\ufeff", "")
    return text.rstrip("\x1a"), encoding or "utf-8", notes


def guess_encoding(content: bytes) -> str:
    """The code page of text that is not UTF-8."""
    return _code_page(_lines_beyond_ascii(content))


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
    texts = {page: sample.decode(page, "replace") for page in _CODE_PAGES}
    pages = [page for page, text in texts.items() if "\ufffd" not in text]
    pages = [page for page in pages if re.search("°[CF]|℃", texts[page])] or pages
    # Column names are too short for statistics, but a language's everyday letters tell it apart.
    for page in pages:
        if _is_everyday(texts[page], page):
            return page
    if _WESTERN.fullmatch(texts["cp1252"]) and not re.search(rb"[\xc0-\xff]{3}", sample):
        return "cp1252"
    best = charset_normalizer.from_bytes(sample, cp_isolation=pages).best() if pages else None
    return best.encoding if best else "cp1252"


def _is_everyday(text: str, page: str) -> bool:
    """Whether the text needs only the common characters of one of the page's languages."""
    text = re.sub(f"(?![±·µ№][^\x00-\x7f])[{_SIGNS}]|(?<=m)[²³]", " ", text)
    rest = set(re.sub(r"[\x00-\x7f]", "", text))
    if page in _EVERYDAY_BYTES:
        return all(re.fullmatch(_EVERYDAY_BYTES[page], letter.encode(page)) for letter in rest)
    words = [word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii()]
    if page == "cp1251":
        usual = "[А-ЯЁІЇЄ]?[а-яёіїє]*|[А-ЯЁІЇЄ]+|[кМм]?Вт.?|[гк]Па"
        return all(map(str.isalpha, rest)) and all(re.fullmatch(usual, word) for word in words)
    return all(len(word) == 1 or re.search("[A-Za-z]", word) for word in words) and any(
        rest <= set(letters + letters.upper()) for letters in _ALPHABETS[page]
    )
