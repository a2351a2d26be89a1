"""Find the arrays in a .mat file and check each, since damage can crash SciPy's compiled reader."""

import io
import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from math import prod
from typing import Any, NamedTuple

import numpy as np
from scipy.io import loadmat

from fusedapp.data import limits

_HEADER = 128
_INT8, _INT32, _UINT32, _MATRIX, _COMPRESSED, _UTF8 = 1, 5, 6, 14, 15, 16  # types of element
_NUMBER_BYTES = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 4, 9: 8, 12: 8, 13: 8}
_LETTER_BYTES = {1: 1, 2: 1, 4: 2, _UTF8: 1, 17: 2, 18: 4}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _OPAQUE = 1, 2, 3, 4, 5, 17  # classes of array
_NUMERIC = range(6, 16)
_COMPLEX = 0x800


class Element(NamedTuple):
    type: int
    data: memoryview


class Array(NamedTuple):
    name: str
    shape: tuple[int, ...] = ()  # a vector's is (n,), whichever way it lies
    holds: str = ""  # "numbers", "texts", or nothing that a table can
    elements: tuple[Element, ...] = ()


class MatFile:
    def __init__(self, content: bytes) -> None:
        self._content = content
        self._order = "<" if content[_HEADER - 2 : _HEADER] == b"IM" else ">"
        self._unpacked = self._objects = 0

    def arrays(self) -> Iterator[Array]:
        for element in self._elements(memoryview(self._content)[_HEADER:]):
            array = self._inflated(element.data) if element.type == _COMPRESSED else element
            # An array with no name holds MATLAB's own records.
            yield from (found for found in self._within(array, "") if found.name)

    def load(self, array: Array) -> Any:
        """SciPy is given this array alone."""
        flags, dimensions, _, *values = array.elements
        parts = (flags, dimensions, Element(_INT8, memoryview(b"x")), *values)
        packed = self._packed(Element(_MATRIX, memoryview(b"".join(map(self._packed, parts)))))
        return loadmat(io.BytesIO(self._content[:_HEADER] + packed), spmatrix=False)["x"]

    def _packed(self, element: Element) -> bytes:
        size = len(element.data)
        tag = struct.pack(f"{self._order}II", element.type, size)
        return b"".join((tag, element.data, bytes(-size % 8)))

    def _elements(self, data: memoryview) -> Iterator[Element]:
        at = 0
        while at < len(data):
            kind, size = struct.unpack_from(f"{self._order}II", data, at)
            if kind >> 16:  # a small element shares eight bytes with its tag
                kind, size, start, at = kind & 0xFFFF, kind >> 16, at + 4, at + 8
            else:
                start, at = at + 8, at + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
            _require(start + size <= min(at, len(data)))
            yield Element(kind, data[start : start + size])

    def _inflated(self, data: memoryview) -> Element:
        stream = zlib.decompressobj()
        kind, size = struct.unpack(f"{self._order}II", stream.decompress(data, 8))
        _require(size <= 1100 * len(data))  # more than zlib can achieve
        self._unpacked += size
        limits.check_unpacked_size(self._unpacked)
        inside = stream.decompress(stream.unconsumed_tail, size + 8)
        _require(stream.eof and len(inside) >= size)
        return Element(kind, memoryview(inside)[:size])

    def _within(self, element: Element, name: str) -> Iterator[Array]:
        """The array, or the fields of a single struct. Only those at the top have a name inside."""
        self._objects += 1
        limits.check_pieces(self._objects)
        _require(element.type == _MATRIX)
        if not element.data:
            return
        parts = self._elements(element.data)
        flags, dimensions, label = head = tuple(islice(parts, 3))
        _require(flags.type == _UINT32 and len(flags.data) == 8)
        bits = self._integers(flags)[0]
        kind = bits & 0xFF
        name = name or _name(dimensions.data if kind == _OPAQUE else label.data)
        if kind == _OPAQUE or bits & _COMPLEX:
            yield Array(name)
            return
        _require(dimensions.type in (_INT32, _UINT32) and 8 <= len(dimensions.data) <= 128)
        shape = self._integers(dimensions)
        _require(min(shape) >= 0)
        if kind in (_STRUCT, _OBJECT) and prod(shape) == 1:
            yield from self._fields(islice(parts, int(kind == _OBJECT), None), name)
        elif prod(shape):
            limits.check_pieces(self._objects + (prod(shape) if kind == _CELL else 0))
            values = tuple(islice(parts, prod(shape) + 1 if kind == _CELL else 4))
            holds = self._checked(kind, shape, values)
            if kind == _CHAR:
                shape = shape[:1]
            elif len(shape) == 2 and 1 in shape:
                shape = (prod(shape),)
            yield Array(name, shape, holds, (*head, *values))

    def _fields(self, parts: Iterator[Element], owner: str) -> Iterator[Array]:
        (width,), names = self._integers(next(parts)), next(parts).data
        for at, field in zip(range(0, len(names), max(width, 1)), parts, strict=True):
            yield from self._within(field, f"{owner}.{_name(names[at : at + width])}")

    def _checked(self, kind: int, shape: tuple[int, ...], values: tuple[Element, ...]) -> str:
        """What the array holds, once it is sure that its values back its shape."""
        size = prod(shape)
        if kind in _NUMERIC:
            (numbers,) = values
            _require(len(numbers.data) == size * _NUMBER_BYTES[numbers.type])
            return "numbers" if len(shape) <= 3 else ""
        if kind == _SPARSE:
            _require(len(shape) == 2 and len(values) == 3)
            _require(all(part.type in _NUMBER_BYTES for part in values))
            return "numbers"
        if kind == _CHAR:
            (letters,) = values
            is_backed = len(letters.data) >= size * _LETTER_BYTES[letters.type]
            return "texts" if is_backed and len(shape) == 2 else ""
        if kind == _CELL and max(shape) == size:
            _require(len(values) == size)
            return "texts" if all(map(self._is_one_text, values)) else ""
        return ""

    def _is_one_text(self, cell: Element) -> bool:
        found = list(self._within(cell, "cell"))
        if found:
            return [array[:3] for array in found] == [("cell", (1,), "texts")] and (
                self._integers(found[0].elements[0])[0] & 0xFF == _CHAR
            )
        # SciPy reads an empty cell too, so it must be a plain one.
        parts = list(islice(self._elements(cell.data), 5))
        return not parts or (
            len(parts) == 4
            and self._integers(parts[0])[0] & 0xFF in (_CHAR, *_NUMERIC)
            and parts[3].type in _NUMBER_BYTES | _LETTER_BYTES
        )

    def _integers(self, element: Element) -> tuple[int, ...]:
        return tuple(np.frombuffer(element.data[:128], f"{self._order}i4").tolist())


def _name(data: memoryview) -> str:
    return bytes(data[:256]).partition(b"\0")[0].decode(errors="replace")


def _require(holds: bool) -> None:
    if not holds:
        raise ValueError("the structure of the file is broken")
