"""Text → numbers, whatever the decimal mark, the thousands separator and the minus sign."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fusedapp.arrays import Floats, Ints, Mask

MISSING_WORDS = frozenset(
    {"", "-", "--", "---", "–", "—", "?", ".", "..", "...", "*", "\\n"}
    | {"na", "n/a", "n.a.", "n.a", "<na>", "nan", "-nan", "nat", "null", "(null)", "none", "nil"}
    | {"missing", "no data", "nodata", "not available", "n/d", "n.d.", "nd", "k.a.", "(blank)"}
    | {"#n/a", "#na", "#nv", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
)
_MISSING = pa.array(sorted(MISSING_WORDS), pa.large_string())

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
# Short columns are examined together, since each step has a fixed cost of its own.
_CELLS_AT_ONCE = 50_000


def _mask(flags: pa.Array) -> Mask:
    return flags.fill_null(False).to_numpy(zero_copy_only=False)


class _Words:
    """Distinct cells, so that each is examined once."""

    def __init__(self, words: pa.Array) -> None:
        if not _mask(pc.string_is_ascii(words)).all():
            words = pc.utf8_normalize(words, "NFKC")
        self.trimmed = self._numerals = words = pc.utf8_trim_whitespace(words)
        self.missing = _mask(pc.is_in(pc.utf8_lower(words), _MISSING))
        self.fits = self._test_spellings()
        timed = _mask(pc.match_substring(words, ":"))  # a million stamps need no respelling
        if not (self.missing | timed | self.fits["."] | self.fits[","]).all():
            for pattern, replacement in _RESPELLINGS:
                self._numerals = pc.replace_substring_regex(self._numerals, pattern, replacement)
            self.fits = self._test_spellings()
        self._numbers: dict[str, Floats] = {}

    def _test_spellings(self) -> dict[str, Mask]:
        return {
            mark: _mask(pc.match_substring_regex(self._numerals, pattern))
            for mark, pattern in _SPELLING.items()
        }

    @cached_property
    def text(self) -> pa.Array:
        is_none = _mask(pc.equal(pc.utf8_lower(self.trimmed), "none"))
        return pc.if_else(pa.array(self.missing & ~is_none), None, self.trimmed)

    @cached_property
    def ambiguous(self) -> Mask:
        marked = _mask(pc.match_substring_regex(self._numerals, "[.,]"))
        return marked & self.fits["."] & self.fits[","]

    def numbers(self, decimal: str) -> Floats:
        if decimal not in self._numbers:
            fits = self.fits[decimal]
            plain = pc.replace_substring_regex(self._numerals.filter(fits), _GROUPING[decimal], "")
            self._numbers[decimal] = values = np.full(len(fits), np.nan)
            values[fits] = pc.replace_substring(plain, ",", ".").cast(pa.float64()).to_numpy()
        return self._numbers[decimal]


class TextColumn:
    def __init__(self, words: _Words, codes: Ints) -> None:
        self._words, self._codes = words, codes

    @classmethod
    def of(cls, text: pa.Array) -> "TextColumn":
        return next(cls.each_of([text], len(text)))

    @classmethod
    def each_of(cls, texts: Sequence[pa.Array], rows: int) -> Iterator["TextColumn"]:
        step = _CELLS_AT_ONCE // rows + 1
        for first in range(0, len(texts), step):
            batch = [text.cast(pa.large_string()) for text in texts[first : first + step]]
            encoded = pc.dictionary_encode(pa.concat_arrays(batch).fill_null(""))
            words = _Words(encoded.dictionary)
            yield from (cls(words, codes) for codes in encoded.indices.to_numpy().reshape(-1, rows))

    @property
    def present(self) -> Mask:
        return ~self._words.missing[self._codes]

    @property
    def numeral(self) -> Mask:
        """The cells that are numbers under one decimal mark or the other."""
        return self._fits(".") | self._fits(",")

    def _fits(self, decimal: str) -> Mask:
        return self._words.fits[decimal][self._codes]

    def text(self) -> pd.Series:
        """The trimmed cells. "None" can be a category, so only a text of NA's kind is missing."""
        return pd.Series(self._words.text.take(self._codes), dtype="str")

    def evident_decimal(self) -> str | None:
        """The decimal mark that most cells need, if any cell needs one."""
        with_point, with_comma = self._fits("."), self._fits(",")
        points, commas = (with_point & ~with_comma).sum(), (with_comma & ~with_point).sum()
        return None if points == commas == 0 else "." if points >= commas else ","

    def first_ambiguous(self) -> tuple[int, str] | None:
        """The row and text of the first cell like 1.234, whose value depends on the mark."""
        for row in np.flatnonzero(self._words.ambiguous[self._codes])[:1]:
            return int(row), self._words.trimmed[self._codes[row]].as_py()
        return None

    def numbers(self, decimal: str) -> Floats:
        """NaN where a cell is missing or is not a number."""
        return self._words.numbers(decimal)[self._codes]
