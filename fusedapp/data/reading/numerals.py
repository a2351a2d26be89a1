"""Text → numbers, whatever the decimal mark, the thousands separator and the minus sign."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fusedapp.arrays import Floats, Mask

MISSING_WORDS = frozenset(
    {"", "-", "--", "---", "–", "—", "?", ".", "..", "...", "*", "\\n"}
    | {"na", "n/a", "n.a.", "n.a", "<na>", "nan", "-nan", "nat", "null", "(null)", "none", "nil"}
    | {"missing", "no data", "nodata", "not available", "n/d", "n.d.", "nd", "k.a.", "(blank)"}
    | {"#n/a", "#na", "#nv", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
)

_EXPONENT = r"(?:[eE][+-]?\d+)?$"
_SPELLING = {
    ".": r"^-?(?:(?:\d+|[1-9]\d{0,2}(?:[, ']\d{2,3})*[, ']\d{3})(?:\.\d*)?|\.\d+)" + _EXPONENT,
    ",": r"^-?(?:(?:\d+|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,\d*)?|,\d+)" + _EXPONENT,
}
_GROUPING = {".": "[, ']", ",": "[. ']"}
_RESPELLINGS = (
    ("[−–]", "-"),
    ("’", "'"),
    (r"\s*(?:[$€£¥%]|°[CF]?)\s*", ""),
    (r"^\((.*)\)$", r"-\1"),
    (r"^(.*\d)-$", r"-\1"),
    (r"^\+", ""),
)


def _mask(flags: pa.Array) -> Mask:
    return flags.fill_null(False).to_numpy(zero_copy_only=False)


class TextColumn:
    """A column of text, held as its distinct cells so that each is examined once."""

    def __init__(self, text: pa.Array) -> None:
        encoded = pc.dictionary_encode(text.fill_null(""))
        self._codes = encoded.indices.to_numpy()
        words = encoded.dictionary
        if not _mask(pc.string_is_ascii(words)).all():
            words = pc.utf8_normalize(words, "NFKC")
        words = pc.utf8_trim_whitespace(words)
        missing = pc.is_in(pc.utf8_lower(words), pa.array(sorted(MISSING_WORDS), words.type))
        self._words = words
        self._missing = _mask(missing)
        self._numerals = words
        self._fits = self._test_spellings()
        timed = _mask(pc.match_substring(words, ":"))  # a million stamps need no respelling
        if not (self._missing | timed | self._fits["."] | self._fits[","]).all():
            for pattern, replacement in _RESPELLINGS:
                self._numerals = pc.replace_substring_regex(self._numerals, pattern, replacement)
            self._fits = self._test_spellings()

    def _test_spellings(self) -> dict[str, Mask]:
        return {
            mark: _mask(pc.match_substring_regex(self._numerals, pattern))
            for mark, pattern in _SPELLING.items()
        }

    @property
    def present(self) -> Mask:
        return ~self._missing[self._codes]

    @property
    def numeral(self) -> Mask:
        """The cells that are numbers under one decimal mark or the other."""
        return (self._fits["."] | self._fits[","])[self._codes]

    def text(self) -> pa.Array:
        """The trimmed cells. "None" can be a category, so only a text of NA's kind is missing."""
        blank = self._missing & ~_mask(pc.is_in(pc.utf8_lower(self._words), pa.array(["none"])))
        return pc.if_else(pa.array(blank), None, self._words).take(self._codes)

    def evident_decimal(self) -> str | None:
        """The decimal mark that most cells need, if any cell needs one."""
        points = (self._fits["."] & ~self._fits[","])[self._codes].sum()
        commas = (self._fits[","] & ~self._fits["."])[self._codes].sum()
        return None if points == commas == 0 else "." if points >= commas else ","

    def first_ambiguous(self) -> tuple[int, str] | None:
        """The row and text of the first cell like 1.234, whose value depends on the mark."""
        marked = _mask(pc.match_substring_regex(self._numerals, "[.,]"))
        rows = np.flatnonzero((marked & self._fits["."] & self._fits[","])[self._codes])
        return (int(rows[0]), self._words[self._codes[rows[0]]].as_py()) if rows.size else None

    def numbers(self, decimal: str) -> Floats:
        """NaN where a cell is missing or is not a number."""
        fits = self._fits[decimal]
        plain = pc.replace_substring_regex(self._numerals.filter(fits), _GROUPING[decimal], "")
        values = np.full(len(fits), np.nan)
        values[fits] = pc.replace_substring(plain, ",", ".").cast(pa.float64()).to_numpy()
        return values[self._codes]
