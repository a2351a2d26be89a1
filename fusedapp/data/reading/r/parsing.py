"""rdata's parser, held to the limits. Its public entry trusts every length that a file declares."""

import re
import struct
from typing import Any

from rdata.parser import RObject, RObjectType
from rdata.parser._ascii import ParserASCII
from rdata.parser._binary import ParserBinary
from rdata.parser._parser import Parser, parse_r_object_info
from rdata.parser._xdr import ParserXDR

from fusedapp.data import limits

_TEXT_HEAD = struct.Struct(">Ii")  # flags and length
_TYPE_AND_EXTRAS = 0x7FF


class _Bounded(Parser):
    file: Any

    def __init__(self, content: bytes) -> None:
        # A compact sequence such as 1:1e9 is expanded only if its table is chosen and fits.
        super().__init__(content, expand_altrep=False, altrep_constructor_dict={})  # type: ignore
        self._content = content
        self._objects = self._texts = 0

    def _length(self) -> int:
        length = self.parse_int()
        if not 0 <= length <= len(self._content):
            raise EOFError("a length that the file does not back")
        return length

    def _parse_array(self, dtype: Any) -> Any:
        length = self._length()
        values = self._parse_array_values(dtype, length)
        if len(values) < length:
            raise EOFError("a vector is cut short")
        return values

    def _parse_bytecode(self, references: Any, repeats: Any = None) -> Any:
        if repeats is not None:
            return super()._parse_bytecode(references, repeats)
        limits.check_pieces(self._objects + (count := self._length()))
        self._objects += count
        return super()._parse_bytecode(references, [None] * count)

    def parse_R_object(self, *arguments: Any, **keywords: Any) -> RObject:
        self._objects += 1
        limits.check_pieces(self._objects)
        return super().parse_R_object(*arguments, **keywords)


class _Ascii(_Bounded, ParserASCII):
    pass


class _Native(_Bounded, ParserBinary):
    pass


class _Usual(_Bounded, ParserXDR):
    def parse_int(self) -> int:
        return struct.unpack(">i", self.file.read(4))[0]

    def _parse_vector_value(self, *context: Any) -> list[RObject]:
        """Texts are read here, faster than by rdata, and equal ones are kept once."""
        length, content = self._length(), self._content
        at = self.file.tell()
        if not length or content[at + 3] != RObjectType.CHAR.value:
            limits.check_pieces(self._objects + length)
            return [self.parse_R_object(*context) for _ in range(length)]
        self._texts += length
        limits.check_pieces(self._objects, self._texts)
        texts, seen, infos = [], {}, {}
        for _ in range(length):
            flags, size = _TEXT_HEAD.unpack_from(content, at)
            start, at = at, at + 8 + max(size, 0)
            if (record := content[start:at]) not in seen:
                if flags & _TYPE_AND_EXTRAS != RObjectType.CHAR.value or at > len(content):
                    raise EOFError("a text is damaged")
                if flags not in infos:
                    infos[flags] = parse_r_object_info(flags)
                seen[record] = RObject(infos[flags], None if size < 0 else record[8:], None)
            texts.append(seen[record])
        self.file.seek(at)
        return texts


_PARSERS: dict[bytes, Any] = {b"X": _Usual, b"A": _Ascii, b"B": _Native}


def parse(content: bytes) -> tuple[RObject, str | None]:
    """The file's one object, which in an .rda is the list of all, and its declared encoding."""
    head = re.match(rb"(?:RD...?\r?\n)?([XAB])\r?\n", content)
    if head is None:
        raise ValueError("an unknown kind of R file")
    parser = _PARSERS[head[1]](content[head.end() :])
    parsed = parser.parse_all()
    if parser.file.read(1):
        raise ValueError("bytes after the last object")
    return parsed.object, parsed.extra.encoding
