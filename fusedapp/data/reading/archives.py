"""Take a file out of its zip, gzip, bzip2 or xz, in memory and within the limits."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

from fusedapp.data import limits
from fusedapp.data.reading import members
from fusedapp.data.reading.refusals import refuse_office_document
from fusedapp.errors import InputError

CHUNK = 2**22
_MAX_DEPTH = 3
_STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_FIRST_LINE = 2**12
_MAX_COMPARED = 200


@contextmanager
def damage_reported() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        EOFError,
        OSError,
        RuntimeError,
        ValueError,
        OverflowError,
        MemoryError,  # xz declares the size of its dictionary
    ) as error:
        raise InputError(
            "The file is damaged or cut short, and cannot be unpacked. Save or download it again."
        ) from error


class Package:
    """A file as it came, which may be a zip of several. A workbook, though a zip, is one file."""

    def __init__(self, content: bytes, depth: int = 0) -> None:
        self._zip: zipfile.ZipFile | None = None
        self.members: tuple[str, ...] = ()
        with damage_reported():
            while depth <= _MAX_DEPTH and (opener := _opener(content)):
                content, depth = _decompress(opener, content), depth + 1
            if depth > _MAX_DEPTH:
                raise InputError(
                    "The file is an archive of archives. Unpack it, and use the table inside."
                )
            if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                archive = zipfile.ZipFile(io.BytesIO(content))
                if "xl/workbook.xml" not in archive.namelist():
                    refuse_office_document(archive.namelist())
                    self._zip, self.members = archive, members.ranked(archive.infolist())
        self._content, self._depth = content, depth

    def unpacked(self, member: str | None = None) -> bytes:
        """A table's own bytes: the member's, or else the likeliest one's."""
        if self._zip is None:
            return self._content
        entry = self._zip.getinfo(member or self.members[0])
        limits.check_unpacked_size(entry.file_size)
        with damage_reported():
            content = b"".join(chunks(self._zip, entry))
        return Package(content, self._depth + 1).unpacked()

    def declared_size(self, chosen: Sequence[str]) -> int:
        return sum(self._zip.getinfo(name).file_size for name in chosen) if self._zip else 0

    def alike(self, member: str) -> list[str]:
        """The files named as it is but for their numbers, or whose first line is the same."""
        pattern, suffix = members.numbered_alike(member), PurePosixPath(member).suffix
        line = self._first_line(member)
        return [
            name
            for k, name in enumerate(name for name in self.members if name.endswith(suffix))
            if members.numbered_alike(name) == pattern
            or (line and k < _MAX_COMPARED and self._first_line(name) == line)
        ]

    def _first_line(self, member: str) -> bytes:
        """Empty if the file is no text or cannot be unpacked, which is told only if it is read."""
        assert self._zip is not None
        try:
            with damage_reported():
                head = next(chunks(self._zip, self._zip.getinfo(member), _FIRST_LINE), b"")
        except InputError:
            return b""
        return b"" if b"\0\0" in head else re.split(rb"[\r\n]", head.lstrip(), maxsplit=1)[0]


def _opener(content: bytes) -> Callable[[io.BytesIO], Any] | None:
    return next((opener for mark, opener in _STREAMS.items() if re.match(mark, content)), None)


def _decompress(opener: Callable[[io.BytesIO], Any], content: bytes) -> bytes:
    # Measure first, so that a refusal costs no memory. The size in the trailer wraps at 4 GB.
    with opener(io.BytesIO(content)) as stream:
        size = 0
        while chunk := stream.read(CHUNK):
            size += len(chunk)
            limits.check_unpacked_size(size)
        stream.seek(0)
        return stream.read()


def chunks(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, size: int = CHUNK) -> Iterator[bytes]:
    """A member's bytes. zipfile stops at the declared size, so a false one fails its checksum."""
    if entry.flag_bits & 1:
        raise InputError("The zip needs a password. Unpack it, and use the table inside.")
    # zipfile puts no bound on what one read of the other methods expands to.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(
            "The zip uses an unusual compression method. Unpack it, and use the table inside."
        )
    with archive.open(entry) as stream:
        while chunk := stream.read(size):
            yield chunk
