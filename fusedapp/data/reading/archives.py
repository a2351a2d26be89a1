"""Take a file out of its zip, gzip, bzip2 or xz, in memory and within the limits."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from fusedapp import names
from fusedapp.data import limits
from fusedapp.errors import InputError

CHUNK = 2**22
_MAX_DEPTH = 3
_STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_PREFERRED = (".csv", ".tsv", ".parquet", ".xlsx", ".xlsm", ".xls", ".gz", ".txt", ".dat", ".zip")


class Unpacked(NamedTuple):
    content: bytes
    members: tuple[str, ...] = ()
    member: str | None = None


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


def unpack(content: bytes, member: str | None) -> Unpacked:
    """The table's own bytes. A workbook, though it is a zip, is left as it is."""
    members: tuple[str, ...] = ()
    chosen = None
    for _ in range(_MAX_DEPTH + 1):
        with damage_reported():
            if opener := _opener(content):
                content = _decompress(opener, content)
                continue
            if not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                return Unpacked(content, members, chosen)
            archive = zipfile.ZipFile(io.BytesIO(content))
            if "xl/workbook.xml" in archive.namelist():
                return Unpacked(content, members, chosen)
            inside = _tables_in(archive)
            taken = inside[0]
            if chosen is None:
                if member is not None:
                    taken = names.require(member, inside, "archived file")
                members, chosen = inside, taken
            content = _extract(archive, taken)
    raise InputError("The file is an archive of archives. Unpack it, and use the table inside.")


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


def _tables_in(archive: zipfile.ZipFile) -> tuple[str, ...]:
    """The files that may be tables, the likeliest first."""
    if {"mimetype", "[Content_Types].xml"} & set(archive.namelist()):
        raise InputError("This kind of office document cannot be read. Save it as .xlsx or CSV.")
    ranked = []
    for entry in archive.infolist():
        path = PurePosixPath(entry.filename)
        if entry.is_dir() or "__MACOSX" in path.parts or path.name.startswith((".", "~$")):
            continue
        suffix = path.suffix.lower()
        rank = _PREFERRED.index(suffix) if suffix in _PREFERRED else len(_PREFERRED)
        ranked.append((rank, -entry.file_size, entry.filename))
    if not ranked:
        raise InputError("The zip holds no files. Put a CSV, Excel or Parquet file in it.")
    return tuple(name for _, _, name in sorted(ranked))


def _extract(archive: zipfile.ZipFile, name: str) -> bytes:
    limits.check_unpacked_size(archive.getinfo(name).file_size)
    return b"".join(chunks(archive, archive.getinfo(name)))


def chunks(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    """A member's bytes. zipfile stops at the declared size, so a false one fails its checksum."""
    if entry.flag_bits & 1:
        raise InputError("The zip needs a password. Unpack it, and use the table inside.")
    # zipfile puts no bound on what one read of the other methods expands to.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(
            "The zip uses an unusual compression method. Unpack it, and use the table inside."
        )
    with archive.open(entry) as stream:
        while chunk := stream.read(CHUNK):
            yield chunk
