"""A parsed R object, whose size and attributes can be asked for without expanding it."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pyarrow as pa
from rdata.parser import CharFlags, RObject, RObjectType

from fusedapp.arrays import Floats
from fusedapp.data import limits
from fusedapp.data.reading.grid import cell_text
from fusedapp.data.reading.stored import text_of

_NUMBERS = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL)
_LATIN1 = int(CharFlags.LATIN1)
_UTF8 = int(CharFlags.UTF8)


class Value:
    def __init__(self, parsed: RObject, encoding: str | None) -> None:
        self._encoding = encoding  # of the texts that are not marked with their own
        self._attributes = parsed.attributes
        if parsed.info.type is RObjectType.ALTREP:
            self._attributes = parsed.value[2]
        self._is_sequence = False
        self.was_text = parsed.info.type is RObjectType.STR
        while parsed.info.type is RObjectType.ALTREP:
            about, state, _ = parsed.value
            form = _symbol(about.value[0])
            if form in (b"compact_intseq", b"compact_realseq"):
                self._is_sequence, parsed = True, state
            elif form == b"deferred_string" or form.startswith(b"wrap_"):
                self.was_text |= form in (b"deferred_string", b"wrap_string")
                parsed = state.value[0]
            else:
                break
        self._parsed = parsed
        self.is_numbers = parsed.info.type in _NUMBERS
        self.is_text = parsed.info.type is RObjectType.STR
        self.is_list = parsed.info.type is RObjectType.VEC

    @cached_property
    def attributes(self) -> dict[str, "Value"]:
        return dict(pairs(self._attributes, self._encoding))

    @cached_property
    def classes(self) -> set[str]:
        return set(self.words("class"))

    @cached_property
    def length(self) -> int:
        if self._is_sequence:
            return int(self._parsed.value[0])
        return len(self._parsed.value) if self.is_numbers or self.is_text or self.is_list else 0

    @cached_property
    def shape(self) -> tuple[int, ...]:
        if "dim" not in self.attributes:
            return (self.length,)
        shape = tuple(map(int, self.attributes["dim"].numbers(most=64)))
        if min(shape) < 0 or np.prod(shape, dtype=float) != self.length:
            raise ValueError("dimensions that do not fit the values")
        return shape

    @cached_property
    def elements(self) -> list["Value"]:
        return [Value(each, self._encoding) for each in self._parsed.value] if self.is_list else []

    def named_elements(self) -> list[tuple[str, "Value"]]:
        names = self.words("names") or [""] * len(self.elements)
        return list(zip(names, self.elements, strict=True))

    def numbers(self, most: int = limits.MAX_TABLE_CELLS) -> Floats:
        if not 0 <= self.length <= most:
            raise ValueError("more values than their place can hold")
        if self._is_sequence:
            _, start, step = self._parsed.value
            return start + step * np.arange(self.length, dtype=float)
        return np.ma.filled(self._parsed.value.astype(float), np.nan)

    def texts(self) -> pa.Array:
        if not self.is_text:
            numbers = self.numbers(most=limits.MAX_ROWS).tolist()
            return pa.array(map(cell_text, numbers), pa.large_string())
        return text_of([self._as_utf8(text) for text in self._parsed.value])

    def words(self, attribute: str) -> list[str]:
        found = self.attributes.get(attribute)
        return found.labels() if found else []

    def labels(self) -> list[str]:
        return self.texts().fill_null("").to_pylist() if self.length else []

    def _as_utf8(self, text: RObject) -> bytes | None:
        if text.value is None or text.info.gp & _UTF8 or text.value.isascii():
            return text.value
        encoding = "cp1252" if text.info.gp & _LATIN1 else self._encoding
        return text.value.decode(encoding, "replace").encode() if encoding else text.value


def pairs(pair: RObject | None, encoding: str | None) -> Iterator[tuple[str, Value]]:
    """The names and values of a pairlist."""
    while pair is not None and pair.info.type is RObjectType.LIST:
        name = text_of([_symbol(pair.tag)])[0].as_py() if pair.tag else ""
        value, pair = pair.value
        yield name, Value(value, encoding)


def _symbol(parsed: RObject) -> bytes:
    return (parsed.referenced_object or parsed).value.value
